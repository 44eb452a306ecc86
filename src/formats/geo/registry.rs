//! What the EPSG registry says of vertical systems and of datums. scripts/update_epsg.py renews its
//! two tables.

fn rows(table: &'static str) -> impl Iterator<Item = (u16, &'static str)> {
    table.lines().filter_map(|line| {
        let (code, value) = line.split_once(',')?;
        Some((code.parse().ok()?, value))
    })
}

/// The metres upward of a vertical system's unit, if it is listed as other than 1.
pub(super) fn vertical_unit(code: u16) -> Option<f64> {
    let (_, metres) = rows(include_str!("vertical.csv")).find(|&(own, _)| own == code)?;
    metres.parse().ok()
}

/// The code of a system in degrees, by its name in the registry or in Esri's programs.
pub(super) fn geographic_code(name: &str) -> Option<u16> {
    let name = name.strip_prefix("GCS_").unwrap_or(name).to_lowercase();
    let key: String = name
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .collect();
    let (code, _) = rows(include_str!("geographic.csv")).find(|&(_, own)| own == key)?;
    Some(code)
}
