//! Sends given rates from customers to servers over the links, as far as they will go.

use std::collections::VecDeque;

/// Flows among some of a market's queues.
pub(super) struct Routing<'a> {
    links: &'a [[usize; 2]],
    /// By queue: its links to the queues that take part.
    links_at: Vec<Vec<usize>>,
    pub(super) flows: Vec<f64>,
    /// By queue: the part of its rate that has found no partner.
    spare: Vec<f64>,
}

/// By queue: whether a search reached it, and by which link.
type Tree = Vec<Option<Option<usize>>>;

impl<'a> Routing<'a> {
    /// `rates` has an entry for every queue, and only `members` take part.
    pub(super) fn new(links: &'a [[usize; 2]], members: &[usize], rates: Vec<f64>) -> Self {
        let mut links_at = vec![Vec::new(); rates.len()];
        for (link, ends) in links.iter().enumerate() {
            if ends.iter().all(|end| members.contains(end)) {
                ends.iter().for_each(|&end| links_at[end].push(link));
            }
        }
        Self { links, links_at, flows: vec![0.0; links.len()], spare: rates }
    }

    /// Finds a largest flow. Returns, by queue, whether it is among the customers who cannot all
    /// be served, or a server of theirs.
    pub(super) fn fill(&mut self, customers: usize) -> Vec<bool> {
        loop {
            let (tree, order) =
                self.search((0..customers).filter(|&queue| self.spare[queue] > 0.0));
            let Some(&server) =
                order.iter().find(|&&queue| queue >= customers && self.spare[queue] > 0.0)
            else {
                return tree.iter().map(Option::is_some).collect();
            };
            let (customer, path) = self.path_to(server, &tree);
            let amount = self.room(&path).min(self.spare[customer]).min(self.spare[server]);
            self.push(&path, amount);
            self.spare[customer] -= amount;
            self.spare[server] -= amount;
        }
    }

    /// Gives flow to every link that can have some without changing a rate, so that a link is idle
    /// only if it must be.
    pub(super) fn spread(&mut self) {
        for (link, &[customer, server]) in self.links.iter().enumerate() {
            if self.flows[link] == 0.0 && self.links_at[customer].contains(&link) {
                let (tree, _) = self.search([server].into_iter());
                if tree[customer].is_some() {
                    let (_, path) = self.path_to(customer, &tree);
                    self.flows[link] = 0.5 * self.room(&path);
                    self.push(&path, self.flows[link]);
                }
            }
        }
    }

    /// Breadth first: a customer can send more over any link, and a server can hand back what it gets.
    fn search(&self, starts: impl Iterator<Item = usize>) -> (Tree, Vec<usize>) {
        let (mut tree, mut order) = (vec![None; self.spare.len()], Vec::new());
        let mut pending: VecDeque<usize> = starts.collect();
        pending.iter().for_each(|&queue| tree[queue] = Some(None));
        while let Some(queue) = pending.pop_front() {
            order.push(queue);
            for &link in &self.links_at[queue] {
                let [customer, server] = self.links[link];
                let next = if queue == customer { server } else { customer };
                if tree[next].is_none() && (queue == customer || self.flows[link] > 0.0) {
                    tree[next] = Some(Some(link));
                    pending.push_back(next);
                }
            }
        }
        (tree, order)
    }

    /// Where the path starts, and each link on it with whether it is taken forwards.
    fn path_to(&self, mut queue: usize, tree: &Tree) -> (usize, Vec<(usize, bool)>) {
        let mut path = Vec::new();
        while let Some(Some(link)) = tree[queue] {
            let [customer, server] = self.links[link];
            path.push((link, queue == server));
            queue = if queue == server { customer } else { server };
        }
        (queue, path)
    }

    fn room(&self, path: &[(usize, bool)]) -> f64 {
        path.iter().filter(|step| !step.1).map(|step| self.flows[step.0]).fold(f64::MAX, f64::min)
    }

    fn push(&mut self, path: &[(usize, bool)], amount: f64) {
        for &(link, is_forward) in path {
            self.flows[link] += if is_forward { amount } else { -amount };
        }
    }
}
