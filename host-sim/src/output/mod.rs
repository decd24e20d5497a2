//! Results as tables, JSON and files.

pub mod json;
pub mod number;
pub mod table;
