//! As much of a coordinate system's well-known text as gives its code and its units.
//!
//! The text is a tree of nodes, each of the form `KEYWORD["name", argument, NODE[...], ...]`.

#[derive(Clone, Copy)]
pub(super) struct Wkt<'a> {
    /// The whole node.
    pub text: &'a str,
    keyword: &'a str,
    /// What stands between its brackets.
    body: &'a str,
}

/// Splits a text at the commas that are outside all brackets and quotes.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let mut is_quoted = false;
    let is_separator = move |letter: char| {
        match letter {
            '"' => is_quoted = !is_quoted,
            '[' if !is_quoted => depth += 1,
            ']' if !is_quoted => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && !is_quoted
    };
    text.split(is_separator).map(str::trim)
}

impl<'a> Wkt<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (keyword, rest) = text.split_once('[')?;
        Some(Self {
            text,
            keyword,
            body: rest.strip_suffix(']')?,
        })
    }

    fn children(self) -> impl Iterator<Item = Self> {
        items(self.body).filter_map(Self::parse)
    }

    fn is(self, prefixes: &[&str]) -> bool {
        prefixes
            .iter()
            .any(|prefix| self.keyword.starts_with(prefix))
    }

    fn child(self, prefixes: &[&str]) -> Option<Self> {
        self.children().find(|child| child.is(prefixes))
    }

    /// An argument without its quotes, counted from 0.
    fn argument(self, nth: usize) -> Option<&'a str> {
        Some(items(self.body).nth(nth)?.trim_matches('"'))
    }

    /// A system of some kind, which may stand alone, beside another, or within a compound one.
    fn system(text: &'a str, prefixes: &[&str]) -> Option<Self> {
        items(text).filter_map(Self::parse).find_map(|node| {
            if node.is(&["COMP"]) {
                node.child(prefixes)
            } else {
                node.is(prefixes).then_some(node)
            }
        })
    }

    pub fn horizontal(text: &'a str) -> Option<Self> {
        Self::system(text, &["PROJ", "GEOG", "GEOD"])
    }

    pub fn vertical(text: &'a str) -> Option<Self> {
        Self::system(text, &["VERT"])
    }

    pub fn name(self) -> Option<&'a str> {
        self.argument(0)
    }

    pub fn is_geographic(self) -> bool {
        self.is(&["GEO"])
    }

    pub fn epsg_code(self) -> Option<u16> {
        let authority = self.child(&["AUTHORITY", "ID"])?;
        (authority.argument(0)? == "EPSG").then_some(authority.argument(1)?.parse().ok()?)
    }

    /// The metres of its unit of length.
    pub fn unit(self) -> Option<f64> {
        let own_unit = |node: Self| node.child(&["UNIT", "LENGTHUNIT"]);
        let unit = own_unit(self).or_else(|| own_unit(self.child(&["AXIS"])?))?;
        unit.argument(1)?.parse().ok()
    }

    /// The name of its projection, in lower case.
    pub fn method(self) -> Option<String> {
        let parent = self.child(&["CONVERSION"]).unwrap_or(self);
        let method = parent.child(&["PROJECTION", "METHOD"])?;
        Some(method.argument(0)?.to_lowercase())
    }

    /// The value of a parameter, whose name is given in lower case.
    pub fn parameter(self, name: &str) -> Option<f64> {
        let is_named = |node: &Self| {
            node.argument(0)
                .is_some_and(|own| own.to_lowercase() == name)
        };
        let parameter = self.children().find(is_named)?;
        parameter.argument(1)?.parse().ok()
    }

    /// Whether a vertical system measures depths.
    pub fn points_down(self) -> bool {
        let direction = self.child(&["AXIS"]).and_then(|axis| axis.argument(1));
        direction.is_some_and(|direction| direction.eq_ignore_ascii_case("down"))
            || self.parameter("direction") == Some(-1.0)
    }
}
