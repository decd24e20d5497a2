//! Reports in a real browser. It needs chromium on the path: `cargo test -- --ignored browser`.

use std::process::Command;

use crate::support::{Folder, MARKET};

/// Lists what is wrong with each frame's page.
const INSPECTOR: &str = r#"<script>
onload = () => {
  const faults = [];
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, fault = text => faults.push(`${frame.width}px: ${text}`);
    page.querySelectorAll("details").forEach(fold => fold.open = true);
    if (page.documentElement.scrollWidth > frame.width) fault("it scrolls sideways");
    if (page.querySelector("script, img")) fault("a name became markup");
    if (frame.contentWindow.performance.getEntriesByType("resource").length) fault("it fetches something");
    if (page.querySelectorAll("svg").length < 7) fault("charts are missing");
    for (const svg of page.querySelectorAll("svg")) {
      const box = svg.getBoundingClientRect();
      if (box.width < 300 || !svg.querySelector("polyline")) fault("a chart is small or empty");
      for (const text of svg.querySelectorAll("text")) {
        const { left, right, width } = text.getBoundingClientRect();
        if (width && (left < box.left - 1 || right > box.right + 1)) fault(`${text.textContent} is cut off`);
      }
    }
  }
  document.body.textContent = `[${faults.length} faults] ${faults.join("; ")}`;
};
</script>"#;

fn inspect(folder: &Folder, command: &str) {
    let output = folder.host_sim(&format!("{command} --report @report.html"));
    assert_eq!(output.code, 0, "{}", output.stderr);
    let page = folder.read("report.html").replace('&', "&amp;").replace('"', "&quot;");
    let frames = [1280, 375]
        .map(|width| format!("<iframe width={width} height=800 srcdoc=\"{page}\"></iframe>"));
    std::fs::write(
        folder.path("frames.html"),
        format!("<meta charset=utf-8>{INSPECTOR}{}", frames.concat()),
    )
    .unwrap();

    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let browser = Command::new("chromium")
        .args("--headless --disable-gpu --disable-quic --no-first-run --dump-dom".split(' '))
        .args(
            "--disable-background-networking --disable-component-update --disable-sync".split(' '),
        )
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path("frames.html"))
        .output()
        .expect("chromium is not on the path");
    let dom = String::from_utf8_lossy(&browser.stdout);
    let verdict = dom.rsplit("<body>").next().unwrap();
    assert!(verdict.starts_with("[0 faults]"), "{command}: {verdict:.2000}");
}

#[test]
#[ignore = "needs chromium"]
fn reports_fit_a_laptop_and_a_phone() {
    let long = format!("<script>alert(1)</script>{}", "_long".repeat(20));
    let folder = Folder::with_market(
        MARKET.replace("mine", &long).replace("\"van\"", &format!("\"{long}\"")),
    );
    inspect(&folder, "run single-link --horizon 1e5");
    inspect(&folder, "run street --horizon 3d --runs 2");
    inspect(&folder, "run town --horizon 3d --runs 2");
    inspect(&crate::drafts::drafted(&crate::drafts::city_log(), ""), "run @market.toml --runs 2");
    inspect(&folder, "run city --horizon 2e4");
    inspect(&folder, "sweep cents --vary gamma --values 1/12,1/6 --horizon 2e4");
    inspect(&folder, "verify @market.toml --horizon 1e5");
}
