//! The simulator's commands, run as a user would run them. One binary, so that it is linked once.

mod adaptive;
mod bad_markets;
mod browser;
mod commands;
mod decisions;
mod dispatch;
mod doubts;
mod drafts;
mod events;
mod field;
mod figures;
mod logs;
mod margins;
mod market_files;
mod outputs;
mod process;
mod readings;
mod slips;
mod support;
mod terms;
mod verify;
mod whole_city;
