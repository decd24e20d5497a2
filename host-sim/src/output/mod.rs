//! Results as tables, JSON and files.

pub mod csv;
pub mod decision;
pub mod file;
pub mod headline;
pub mod json;
pub mod replay;
pub mod results;
pub mod table;
