//! Input that arrives in pieces, and pieces for other machines.

#[cfg(feature = "compression")]
mod compressed;
mod cuts;
mod differential;
mod pieces;
mod reading;

/// A layer whose only prim, `/A`, has `body` from line 3 on.
fn prim(body: &str) -> String {
    format!("#usda 1.0\ndef \"A\" {{\n{body}\n}}\n")
}
