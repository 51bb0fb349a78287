//! The library's borrowed handles, each kept together with what it borrows from.
//!
//! A Python object can live for any time, so it holds a count on the layer or the stage beside its
//! handle. [`Yoke`] ties the two, and lets one handle lead to the next, so none can dangle.

use std::sync::Arc;

use usda_stream::stage::{Opinion, Prim, Prims, Property, ResolvedValue};
use usda_stream::{Event, LazyValue, Literal, Parser, Spec};
use yoke::erased::ErasedArcCart;
use yoke::{Yoke, Yokeable};

pub(crate) type Held<Handle> = Yoke<Handle, ErasedArcCart>;

/// A reference to `owner`, from which the handles into it are made.
pub(crate) fn hold<T: Send + Sync + 'static>(owner: Arc<T>) -> Held<&'static T> {
    Yoke::<&'static T, _>::attach_to_cart(owner, |owner| owner).erase_arc_cart()
}

/// Only a type of this crate can be made [`Yokeable`].
macro_rules! handles {
    ($($name:ident($($field:ty),*);)*) => {$(
        #[derive(Clone, Yokeable)]
        pub(crate) struct $name<'a>($(pub(crate) $field),*);
    )*};
}

handles! {
    LiteralRef(Literal<'a>);
    LazyRef(LazyValue<'a>);
    ResolvedRef(ResolvedValue<'a>);
    SpecRef(Spec<'a>);
    PrimRef(Prim<'a>);
    PropertyRef(Property<'a>);
    OpinionRef(Opinion<'a>);
    // An iterator, and its last item.
    ParserRef(Parser<'a>, Option<Event<'a>>);
    PrimsRef(Prims<'a>, Option<Prim<'a>>);
}

/// Holds each of the handles that `$list` makes of `$held`, in one pass. They are of the type `$Handle`.
macro_rules! hold_each {
    ($held:expr, $Handle:ident, |$from:ident| $list:expr) => {{
        #[derive(yoke::Yokeable)]
        struct All<'a>(Vec<$Handle<'a>>);

        let all: Held<All<'static>> =
            $held.map_project_cloned(|$from, _| All(Vec::from_iter($list)));
        (0..all.get().0.len()).map(move |at| all.map_project_cloned(|all, _| all.0[at].clone()))
    }};
}

pub(crate) use hold_each;
