//! Text as any editor saves it, and the TOML in it.

use crate::base::error::{Error, Result, invalid, require};
use serde::de::DeserializeOwned;
use std::{fs::File, io::Read, path::Path};

/// Largest sketch, recipe, species or scene file, in bytes.
const MAX_TEXT_BYTES: u64 = 4 << 20;

/// Reads UTF-8 or UTF-16 text, with or without a byte-order mark.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    decode_text(&bytes).map_err(|error| error.in_file(path))
}

/// The text of a file that is in UTF-16, as Windows PowerShell writes it.
pub(crate) fn from_utf16(bytes: &[u8]) -> Option<String> {
    // Without a byte-order mark, UTF-16 shows by the zero byte of its first ASCII character.
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let (pairs, rest) = bytes.as_chunks::<2>();
    let units: Vec<u16> = pairs.iter().map(|pair| unit(*pair)).collect();
    String::from_utf16(&units).ok().filter(|_| rest.is_empty())
}

fn decode_text(bytes: &[u8]) -> Result<String> {
    require!(
        bytes.len() as u64 <= MAX_TEXT_BYTES,
        "the file is larger than the limit of 4 MiB"
    );
    let utf8 = || {
        String::from_utf8(bytes.to_vec())
            .ok()
            .filter(|text| !text.contains('\0'))
    };
    let text = from_utf16(bytes).or_else(utf8);
    let text =
        text.ok_or_else(|| invalid!("this is not UTF-8 or UTF-16 text; save it as UTF-8"))?;
    Ok(text
        .trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// Parses TOML whose `version` may be at most `newest`. The version is checked first, since the
/// unknown keys of a newer file would be the less helpful complaint.
pub(crate) fn parse_toml<T: DeserializeOwned>(text: &str, newest: u32) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: Option<u32>,
    }
    let explain = |error| with_line(text, error);
    let Versioned { version } = toml::from_str(text).map_err(explain)?;
    crate::base::error::known_version(version.unwrap_or(1), newest)?;

    // The first reading knows line numbers. Only the second notices a list that is too long.
    toml::from_str::<T>(text).map_err(explain)?;
    let table: toml::Table = toml::from_str(text).map_err(explain)?;
    // `"maps\reef.toml"` is valid TOML, and holds a carriage return.
    if let Some((index, _)) = text
        .lines()
        .enumerate()
        .find(|(_, line)| has_windows_path(line))
    {
        return Err(invalid!("line {}: {BACKSLASHES}", index + 1));
    }
    table.try_into().map_err(|error: toml::de::Error| {
        Error::decoding(error.to_string().trim().replace('\n', " "), error)
    })
}

const BACKSLASHES: &str = "between double quotes, a backslash starts an escape; write a path with / or \
                           between single quotes";

/// Whether a line ends in a file's name between double quotes, with a backslash that is not doubled.
fn has_windows_path(line: &str) -> bool {
    let line = line.split(" #").next().unwrap_or_default();
    let quoted = line
        .split_once('=')
        .and_then(|(_, value)| value.trim().strip_prefix('"')?.strip_suffix('"'));
    quoted.is_some_and(|text| {
        let extension = text.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_file = extension.len() >= 3
            && extension
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric());
        is_file && text.replace("\\\\", "").contains('\\')
    })
}

/// A TOML error, with the number and the start of the line that it is about.
fn with_line(text: &str, error: toml::de::Error) -> Error {
    const LONGEST_QUOTE: usize = 60;

    let start = error.span().map_or(0, |span| span.start);
    let index = text.get(..start).unwrap_or_default().matches('\n').count();
    let line = text.lines().nth(index).unwrap_or_default();
    let quote: String = line.trim().chars().take(LONGEST_QUOTE).collect();
    let cause = match line
        .chars()
        .find(|letter| letter.is_whitespace() && !letter.is_ascii())
    {
        Some(space) => format!(
            "it has the special space U+{:04X}; type a plain one",
            u32::from(space)
        ),
        None if has_windows_path(line) => BACKSLASHES.into(),
        None => error.message().trim().into(),
    };
    let message = format!("line {} (`{quote}`): {cause}", index + 1);
    Error::decoding(message, error)
}

/// A number as it was typed, where JSON would widen 0.1 to 0.10000000149.
pub(crate) fn tidy(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

/// Writes a value as TOML, with each `f32` in its shortest form.
pub(crate) fn to_toml(value: &impl serde::Serialize) -> Result<String> {
    // JSON prints 0.1f32 as 0.1, where a direct conversion would widen it to 0.10000000149.
    let table: toml::Table = serde_json::to_string(value)
        .and_then(|json| serde_json::from_str(&json))
        .map_err(|error| invalid!("cannot express this as TOML: {error}"))?;
    Ok(table.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_reads_the_same_in_every_encoding() {
        let windows = "\u{feff}a = 1\r\n# é\r\n";
        let encode =
            |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect::<Vec<_>>();
        let little = encode(u16::to_le_bytes);
        for bytes in [
            windows.as_bytes(),
            &little,
            &little[2..],
            &encode(u16::to_be_bytes),
        ] {
            assert_eq!(decode_text(bytes).unwrap(), "a = 1\n# é\n");
        }
        assert!(decode_text(b"# \xe9\n").is_err());
    }
}
