//! The sizes that all panels share, in px.

/// Between a panel and the canvas's edge or the next panel.
pub(super) const INSET: f64 = 10.0;
/// Between a panel's edge and its content.
pub(super) const PADDING: f64 = 7.0;
pub(super) const TEXT_SIZE: f64 = 11.0;
