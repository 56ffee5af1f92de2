//! Reducing a term step by step, by substitution.
