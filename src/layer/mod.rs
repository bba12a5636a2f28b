//! Features with ordered, typed attributes.
