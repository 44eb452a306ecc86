//! Saves a change to a TOML file without losing its comments or its layout.

use toml::Value;
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, TableLike};

/// The text to save as `new` over a file that holds `written`. `old` is what that file means, in
/// the same spelling as `new`, so that only what differs between those two is touched.
/// `means_new` checks the result.
pub(crate) fn with_comments_of(
    written: &str,
    old: &str,
    new: &str,
    means_new: impl Fn(&str) -> bool,
) -> String {
    let edit = || {
        let mut document: DocumentMut = written.parse().ok()?;
        let old = Value::Table(old.parse().ok()?);
        edit_item(
            document.as_item_mut(),
            Some(&old),
            &Value::Table(new.parse().ok()?),
        );
        Some(document.to_string())
    };
    let edited = edit()
        .filter(|text| means_new(text))
        .unwrap_or_else(|| new.to_owned());

    // The comments of what has been deleted go to the end, for their author to remove.
    let lost = comments(written).filter(|comment| !edited.contains(comment));
    let lost: String = lost.map(|comment| format!("{comment}\n")).collect();
    if lost.is_empty() {
        edited
    } else {
        format!("{edited}\n{lost}")
    }
}

fn comments(text: &str) -> impl Iterator<Item = &str> {
    let is_outside_quotes = |before: &str| before.matches('"').count().is_multiple_of(2);
    text.lines().filter_map(move |line| {
        let (start, _) = line
            .match_indices('#')
            .find(|&(at, _)| is_outside_quotes(&line[..at]))?;
        Some(line[start..].trim_end())
    })
}

/// A value on one line.
fn inline(value: &Value) -> toml_edit::Value {
    value.to_string().parse().expect("a value prints as TOML")
}

/// A value as it would stand in a new file: a table, or each of a list of them, has a heading.
fn item(value: &Value) -> Item {
    let item = Item::Value(inline(value));
    let item = item.into_table().map_or_else(|item| item, Item::Table);
    item.into_array_of_tables()
        .map_or_else(|item| item, Item::ArrayOfTables)
}

fn edit_item(written: &mut Item, old: Option<&Value>, new: &Value) {
    match (written, old, new) {
        (Item::Table(table), Some(Value::Table(old)), Value::Table(new)) => {
            edit_table(table, old, new, item);
        }
        (Item::ArrayOfTables(tables), Some(Value::Array(old)), Value::Array(new))
            if tables.len() == old.len() =>
        {
            edit_tables(tables, old, new);
        }
        (Item::Value(value), ..) => edit_value(value, old, new),
        (written, ..) => *written = item(new),
    }
}

fn edit_table(
    written: &mut dyn TableLike,
    old: &toml::Table,
    new: &toml::Table,
    spell: fn(&Value) -> Item,
) {
    for key in old.keys().filter(|key| !new.contains_key(*key)) {
        written.remove(key);
    }
    for (key, value) in new
        .iter()
        .filter(|(key, value)| old.get(*key) != Some(value))
    {
        match written.get_mut(key) {
            Some(item) => edit_item(item, old.get(key), value),
            None => drop(written.insert(key, spell(value))),
        }
    }
}

fn edit_value(written: &mut toml_edit::Value, old: Option<&Value>, new: &Value) {
    match (written, old, new) {
        _ if old == Some(new) => {}
        (toml_edit::Value::InlineTable(table), Some(Value::Table(old)), Value::Table(new)) => {
            edit_table(table, old, new, |value| inline(value).into());
        }
        (toml_edit::Value::Array(array), Some(Value::Array(old)), Value::Array(new))
            if array.len() == old.len() =>
        {
            edit_array(array, old, new);
        }
        (written, ..) => {
            let decor = written.decor().clone();
            *written = inline(new);
            *written.decor_mut() = decor;
        }
    }
}

/// For each entry of a new list, the entry of the old one that it came from. The entries that were
/// added or removed lie together, before those that end both lists alike.
fn origins(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
    let alike_at_end = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let origin = |index: usize| {
        if index + alike_at_end >= new.len() {
            Some(index + old.len() - new.len())
        } else {
            (index + alike_at_end < old.len()).then_some(index)
        }
    };
    (0..new.len()).map(origin).collect()
}

fn edit_array(written: &mut Array, old: &[Value], new: &[Value]) {
    let before = written.clone();
    written.clear();
    for (value, origin) in new.iter().zip(origins(old, new)) {
        match origin.and_then(|index| Some((before.get(index)?.clone(), &old[index]))) {
            Some((mut entry, old)) => {
                edit_value(&mut entry, Some(old), value);
                written.push_formatted(entry);
            }
            None => written.push(inline(value)),
        }
    }
}

fn edit_tables(written: &mut ArrayOfTables, old: &[Value], new: &[Value]) {
    let before = std::mem::take(written);
    for (value, origin) in new.iter().zip(origins(old, new)) {
        let mut entry = origin
            .and_then(|index| before.get(index))
            .cloned()
            .map_or(Item::None, Item::Table);
        edit_item(&mut entry, origin.map(|index| &old[index]), value);
        written.extend(entry.into_table().ok());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WRITTEN: &str = "\
# My island
extent = 4000 # metres

profile = [
  [0, 300], # the summit
  [5, -100],
]

# The trades
[[wind]]
strength = 1

# A squall
[[wind]]
strength = 2
";

    /// Saves the file with one text replaced, where its program also knows a default.
    fn saved_with(from: &str, to: &str) -> String {
        let meaning = |text: &str| {
            format!("seed = 0\n{text}")
                .parse::<toml::Table>()
                .unwrap()
                .to_string()
        };
        let new = meaning(&WRITTEN.replace(from, to));
        with_comments_of(WRITTEN, &meaning(WRITTEN), &new, |text| {
            meaning(text) == new
        })
    }

    #[test]
    fn a_changed_number_is_all_that_changes() {
        for (from, to) in [
            ("4000", "4500"),
            ("300", "250"),
            ("strength = 2", "strength = 3"),
        ] {
            assert_eq!(saved_with(from, to), WRITTEN.replace(from, to));
        }
    }

    #[test]
    fn the_comment_of_a_deleted_table_moves_to_the_end() {
        let first_wind = "# The trades\n[[wind]]\nstrength = 1\n\n";
        let expected = WRITTEN.replace(first_wind, "") + "\n# The trades\n";
        assert_eq!(saved_with(first_wind, ""), expected);
    }
}
