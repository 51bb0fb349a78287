//! Crate files that OpenUSD saved from the layers beside them, with `tools/crates.py`.

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) name: &'static str,
    pub(crate) bytes: &'static [u8],
    /// The layer that it was saved from.
    pub(crate) text: &'static str,
}

macro_rules! samples {
    ($($layer:literal $version:literal),*) => {
        [$(Sample {
            name: concat!($layer, "-", $version, ".usdc"),
            bytes: include_bytes!(concat!("files/", $layer, "-", $version, ".usdc")),
            text: include_str!(concat!("files/", $layer, ".usda")),
        }),*]
    };
}

pub(crate) const SAMPLES: [Sample; 8] = samples![
    "classic" "0.0.1", "classic" "0.1.0", "classic" "0.4.0", "classic" "0.5.0", "classic" "0.6.0",
    "classic" "0.7.0", "classic" "0.8.0", "recent" "0.16.0"
];
