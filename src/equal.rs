//! Whether two terms are equal.
