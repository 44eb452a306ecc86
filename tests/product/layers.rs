//! The source's imports go down its layers, and never round in a ring.

use crate::workspace::project;
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};
use syn::{UseTree, Visibility, visit::Visit};

/// From the lowest up. docs/architecture.md says what each holds.
const LAYERS: [&str; 11] = [
    "base", "settings", "formats", "design", "terrain", "life", "learn", "render", "pipeline",
    "studio", "cli",
];

/// The names from a crate's root down to a module or an item.
type Names = Vec<String>;
type Imports = BTreeMap<Names, BTreeSet<Names>>;

/// What one file says, without its tests.
#[derive(Default)]
struct Module {
    /// The path that each `use` gives a name to.
    aliases: BTreeMap<String, Names>,
    /// The paths in its code and in its private `use` lines. To pass a name on is not to use it.
    paths: Vec<Names>,
    /// The types that it gives methods to.
    extends: Vec<String>,
}

impl Module {
    fn add_use(&mut self, tree: &UseTree, mut path: Names, is_private: bool) {
        let (name, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(&step.tree, path, is_private);
            }
            UseTree::Group(group) => {
                for item in &group.items {
                    self.add_use(item, path.clone(), is_private);
                }
                return;
            }
            UseTree::Glob(_) => return self.paths.push(path),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        if name != "self" {
            path.push(name.to_string());
        }
        if is_private {
            self.paths.push(path.clone());
        }
        let alias = alias.unwrap_or(path[path.len() - 1].clone());
        self.aliases.insert(alias, path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let is_private = matches!(item.vis, Visibility::Inherited);
        self.add_use(&item.tree, Names::new(), is_private);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            syn::visit::visit_item_mod(self, item);
        }
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        if let (None, syn::Type::Path(named)) = (&item.trait_, &*item.self_ty) {
            self.extends.push(named.path.segments[0].ident.to_string());
        }
        syn::visit::visit_item_impl(self, item);
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let names = path.segments.iter().map(|step| step.ident.to_string());
        self.paths.push(names.collect());
        syn::visit::visit_path(self, path);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

impl Crate {
    fn read(folder: &str) -> Self {
        let mut all = Self::default();
        all.add_folder(&project(folder), &[]);
        all
    }

    fn add_folder(&mut self, folder: &Path, parent: &[String]) {
        for path in fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let names = [parent, &[stem.to_owned()]].concat();
            match stem {
                _ if path.is_dir() => self.add_folder(&path, &names),
                _ if path.extension().is_none_or(|ending| ending != "rs") => {}
                "main" | "tests" => {}
                "lib" | "mod" => self.add(parent.to_vec(), &fs::read_to_string(&path).unwrap()),
                _ => self.add(names, &fs::read_to_string(&path).unwrap()),
            }
        }
    }

    fn add(&mut self, names: Names, source: &str) {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(source).unwrap());
        self.0.insert(names, module);
    }

    /// The module that defines what a path names in the module `from`. It is `from` itself for its
    /// own items, and for those of other crates.
    fn resolve(&self, from: &[String], path: &[String]) -> Names {
        let Some((first, rest)) = path.split_first() else {
            return from.to_vec();
        };
        let child = [from, std::slice::from_ref(first)].concat();
        match (first.as_str(), self.0[from].aliases.get(first)) {
            ("crate", _) => self.resolve(&[], rest),
            ("super", _) => self.resolve(&from[..from.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            (_, Some(target)) if target[0] != *first => {
                self.resolve(from, &[target, rest].concat())
            }
            _ => from.to_vec(),
        }
    }

    fn imports(&self) -> Imports {
        let mut imports = Imports::new();
        for (names, module) in &self.0 {
            // A name alone is a variable's, even if a module has it too.
            let is_variable =
                |path: &Names| path.len() == 1 && !module.aliases.contains_key(&path[0]);
            let paths = module.paths.iter().filter(|path| !is_variable(path));
            let targets = paths.map(|path| self.resolve(names, path));
            imports.insert(
                names.clone(),
                targets.filter(|target| target != names).collect(),
            );
        }
        imports
    }
}

fn upward(imports: &Imports) -> Vec<String> {
    let rank = |names: &Names| match names.first() {
        Some(top) => LAYERS.iter().position(|layer| layer == top).unwrap(),
        None => LAYERS.len(),
    };
    let mut found = Vec::new();
    for (module, targets) in imports {
        for target in targets.iter().filter(|target| rank(target) > rank(module)) {
            found.push(format!(
                "{} imports {}",
                module.join("::"),
                target.join("::")
            ));
        }
    }
    found
}

/// The modules that lie on a ring, or between two.
fn in_rings(mut imports: Imports) -> Vec<String> {
    loop {
        let imported: BTreeSet<Names> = imports.values().flatten().cloned().collect();
        let before = imports.len();
        imports.retain(|module, targets| !targets.is_empty() && imported.contains(module));
        if imports.len() == before {
            return imports.keys().map(|names| names.join("::")).collect();
        }
        let left: BTreeSet<Names> = imports.keys().cloned().collect();
        for targets in imports.values_mut() {
            targets.retain(|target| left.contains(target));
        }
    }
}

#[test]
fn no_import_goes_up() {
    assert_eq!(upward(&Crate::read("src").imports()), [""; 0]);
}

#[test]
fn no_import_goes_round() {
    for folder in ["src", "python/src"] {
        assert_eq!(in_rings(Crate::read(folder).imports()), [""; 0], "{folder}");
    }
}

/// A method that a higher layer adds could be called from below without any import.
#[test]
fn a_terrain_has_methods_only_where_it_is_defined_and_in_the_public_api() {
    let source = Crate::read("src");
    let modules = source.0.iter();
    let extending = modules.filter(|(_, module)| module.extends.contains(&"Terrain".into()));
    let names: Vec<String> = extending.map(|(names, _)| names.join("::")).collect();
    assert_eq!(names, ["base::field::terrain", "pipeline::api::terrain"]);
}

#[test]
fn an_import_is_followed_through_the_names_that_pass_it_on() {
    let mut source = Crate::default();
    for (names, text) in [
        ("", "pub use terrain::Reef;"),
        ("base", "use crate::Reef; pub struct Grid;"),
        ("terrain", "pub use reef::Reef;"),
        ("terrain reef", "pub struct Reef(crate::base::Grid);"),
    ] {
        source.add(names.split_whitespace().map(Into::into).collect(), text);
    }
    assert_eq!(upward(&source.imports()), ["base imports terrain::reef"]);
    assert_eq!(in_rings(source.imports()), ["base", "terrain::reef"]);
}
