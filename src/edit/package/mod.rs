//! A layer and all that it depends on, as one USDZ file.
