//! From a root to the members of its package, and what the user should know of them.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::{Contents, Specs};
use super::layout::Layout;
use super::links::{self, Entry};
use super::relink::Relinker;
use super::{Member, Package, Packager, zip};
use crate::asset::inventory::Inventory;
use crate::asset::{Loader, paths};
use crate::edit::Flattener;
use crate::stage::Stage;
use crate::{Error, ErrorKind, Result};

/// The types of file that the specification recommends, and packages themselves.
const PORTABLE: [&str; 12] =
    ["usd", "usda", "usdc", "usdz", "png", "jpg", "jpeg", "exr", "avif", "m4a", "mp3", "wav"];

pub(super) fn plan(packager: Packager<'_>) -> Result<Package<'_>> {
    let Packager { loader, root, flattened, .. } = &packager;
    let root_paths = flattened.map(named_assets).transpose()?;
    let inventory = Inventory::new(loader, root, root_paths.as_ref())?;
    let (layout, names) = Layout::new(&inventory, loader, flattened.is_some())?;
    let (mut members, mut problems) = (Vec::new(), inventory.problems.clone());
    for Entry { name, file, new_paths, named_at } in links::entries(&layout, names)? {
        let file = layout.file(&file);
        let contents = match (&file.layer, &file.asset, *flattened) {
            (_, None, Some(stage)) => Contents::Crate(Specs::Flattened(stage), new_paths),
            (Some(layer), ..) => Contents::of_layer(layer, file, new_paths, loader)?,
            (None, Some(asset), _) => match Contents::of_asset(asset, loader) {
                Ok(contents) => contents,
                Err(error) => {
                    problems.push(named_at.into_iter().fold(error, Error::at));
                    continue;
                }
            },
            (None, None, None) => continue,
        };
        members.push(Member { name, contents });
    }
    let sizes = members.iter().map(|it| (it.name.as_str(), it.contents.known_size()));
    zip::length(&Vec::from_iter(sizes))?;

    let mut warnings = inventory.warnings.clone();
    warnings.extend(unportable_types(&members));
    warnings.extend(flattened.is_none().then(|| unused_members(&inventory, loader)).flatten());
    Ok(Package { packager, members, problems, warnings })
}

/// The asset paths in the flattened `stage`.
fn named_assets(stage: &Stage) -> Result<BTreeSet<String>> {
    let mut named = BTreeSet::new();
    let mut note = |path: &str| {
        named.insert(path.to_owned());
        None
    };
    Flattener::new(stage).walk(&mut Relinker::new(None, &mut note))?;
    Ok(named)
}

fn unportable_types(members: &[Member<'_>]) -> impl Iterator<Item = Error> {
    let mut by_type = BTreeMap::<_, Vec<_>>::new();
    for Member { name, .. } in members {
        by_type.entry(paths::extension(name).to_ascii_lowercase()).or_default().push(name);
    }
    by_type.into_iter().filter(|(it, _)| !PORTABLE.contains(&&**it)).map(|(extension, names)| {
        let message =
            format!("packed, though USDZ does not recommend the type: {}", listed(&names));
        Error::new(ErrorKind::Unsupported, message).with_help(match &*extension {
            "mtlx" => "MaterialX is not read, so the images that only it names are not packed",
            _ => "some viewers read only USD, PNG, JPEG, EXR, AVIF, M4A, MP3 and WAV",
        })
    })
}

/// The warning for a root in a package that holds more than the root needs.
fn unused_members(inventory: &Inventory, loader: &Loader) -> Option<Error> {
    let is_used = |member: &Vec<String>| {
        let next = inventory.files.range(member.clone()..).next();
        next.is_some_and(|(file, _)| file.starts_with(member))
    };
    let members = inventory.beside_root(loader);
    let unused =
        Vec::from_iter(members.iter().filter(|it| !is_used(it)).filter_map(|it| it.last()));
    let message = || format!("left out, since no layer names it: {}", listed(&unused));
    (!unused.is_empty()).then(|| Error::new(ErrorKind::Unsupported, message()))
}

/// The first of some `names`, and the number of the others.
fn listed(names: &[&String]) -> String {
    match names.len() - 1 {
        0 => names[0].clone(),
        more => format!("{} and {more} more", names[0]),
    }
}
