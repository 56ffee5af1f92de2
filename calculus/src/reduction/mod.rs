//! Reduction by substitution, as textbooks show it.
