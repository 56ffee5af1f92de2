//! `equal` agrees with normal forms.
