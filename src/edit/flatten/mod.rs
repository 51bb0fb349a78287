//! A composed stage as one layer.
