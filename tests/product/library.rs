//! The library as a game embeds it. Most of its tests are those of release 0.2, which stay as they
//! were in tests/released/0.2/programs/library.rs.

use crate::{measure::*, workspace::*};
use islandgen::{Grid, Options, ReefScene, Terrain};

/// Water runs to the sea along the middle of a valley that falls toward the south.
#[test]
fn a_valley_has_one_river_along_its_floor() -> islandgen::Result<()> {
    let valley = Grid::from_fn(41, 80, |x, y| {
        4.0 * (70.0 - y as f32) + 10.0 * (x as f32 - 20.0).abs()
    });
    let rivers = Terrain::from_heights(valley, 4000.0)?.rivers();
    let [east, height, south] = *rivers[0].points.last().unwrap();
    assert_in("the metres east of its mouth", east, -50.0..50.0);
    assert_in("its height", height, ..=4.0);
    assert_in("the metres south", south, 1400.0..1600.0);
    assert_in("its points", rivers[0].points.len(), 30..);
    Ok(())
}

#[test]
fn flat_ground_is_covered_as_its_height_says_and_only_the_sea_has_reef_life()
-> islandgen::Result<()> {
    for [width, height] in [[2, 2], [2, 700], [3, 5]] {
        let flat =
            |metres| Terrain::from_heights(Grid::from_fn(width, height, |_, _| metres), 90.0);
        assert_eq!(flat(50.0)?.masks().vegetation[(1, 1)], 255);
        assert_in("sand", flat(2.0)?.masks().sand[(1, 1)], 250..);
        assert_eq!(flat(-50.0)?.masks().vegetation[(1, 1)], 0);
        assert_eq!(flat(-5.0)?.rivers(), []);

        let on_land = flat(5.0)?.populate(&ReefScene::new().with_count(1)?);
        assert_contains(&on_land.unwrap_err().to_string(), "no ");
    }
    let sea = Terrain::from_heights(Grid::from_fn(3, 5, |_, _| -5.0), 90.0)?;
    let life = sea.populate(&ReefScene::new().with_count(1)?)?;
    assert_in("its depth", life.organisms()[0].position[1], -6.0..-2.0);
    Ok(())
}

#[test]
fn settings_can_be_listed_and_set_by_name() -> islandgen::Result<()> {
    let listed: Vec<serde_json::Value> =
        serde_json::from_str(&islandgen::describe_settings()).unwrap();
    let age = listed
        .iter()
        .find(|setting| setting["name"] == "age")
        .unwrap();
    assert_eq!(age["most"], 1.0);
    assert_eq!(age["default"], 0.6);

    let by_name = Options::new().with_json(r#"{"size": 40, "age": 0.1}"#)?;
    let by_method = Options::new().with_size(40)?.with_age(0.1)?;
    let infer = |options| islandgen::infer("examples/lagoon.png", options);
    assert!(infer(&by_name)? == infer(&by_method)?);

    // A program in Rust has a method for each.
    let methods = std::fs::read_to_string(project("src/pipeline/api/options.rs")).unwrap();
    for name in listed
        .iter()
        .map(|setting| setting["name"].as_str().unwrap())
    {
        let method = format!("pub fn with_{name}(");
        assert!(methods.contains(&method), "Options lacks `{method}`");
    }
    Ok(())
}
