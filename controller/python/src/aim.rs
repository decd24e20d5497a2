//! An aim, as the keywords `margin`, `commission`, `fixed_commission` and `trial`.

use controller::Aim;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::counts::whole;
use crate::errors::refusal;

/// `None` if none of them is given.
pub(crate) fn read(
    margin: Option<Bound<'_, PyAny>>,
    [commission, fixed_commission]: [Option<f32>; 2],
    trial: Option<Bound<'_, PyAny>>,
) -> PyResult<Option<Aim>> {
    let range = margin.as_ref().and_then(|margin| margin.extract::<[f32; 2]>().ok());
    let share = commission.map(Aim::Commission).or(fixed_commission.map(Aim::FixedCommission));
    let objection = match (margin, share, range, trial) {
        _ if commission.and(fixed_commission).is_some() => {
            "give commission or fixed_commission, and not both"
        }
        (Some(_), Some(Aim::Commission(_)), ..) => "give margin or commission, and not both",
        (Some(_), Some(_), ..) => "give margin or fixed_commission, and not both",
        (.., Some([lowest, highest]), Some(trial)) => {
            return Ok(Some(Aim::BestMargin {
                lowest,
                highest,
                trial: whole(&trial, "trial", None)?,
            }));
        }
        (.., Some(_), None) => "a range of margins needs trial, the slots for which each is tried",
        (.., Some(_)) => "trial goes with a range of margins, such as margin=(7, 28)",
        (Some(margin), ..) => match margin.extract() {
            Ok(margin) => return Ok(Some(Aim::Margin(margin))),
            Err(_) => "margin must be a number, or a pair such as (7, 28)",
        },
        (None, share, ..) => return Ok(share),
    };
    Err(refusal(objection, None))
}

pub(crate) fn write(aim: Option<Aim>, keywords: &Bound<'_, PyDict>) -> PyResult<()> {
    match aim {
        Some(Aim::Margin(margin)) => keywords.set_item("margin", margin),
        Some(Aim::Commission(share)) => keywords.set_item("commission", share),
        Some(Aim::FixedCommission(share)) => keywords.set_item("fixed_commission", share),
        Some(Aim::BestMargin { lowest, highest, trial }) => {
            keywords.set_item("margin", (lowest, highest))?;
            keywords.set_item("trial", trial)
        }
        _ => Ok(()),
    }
}
