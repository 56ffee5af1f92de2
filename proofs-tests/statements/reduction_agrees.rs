//! `reduce` agrees with the engines.
