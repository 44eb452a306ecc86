//! Summits, flats, craters, lakes, paths and falls are made as they are asked for.

use crate::{measure::*, workspace::*};
use islandgen::{Grid, Note, Options, Plan, Terrain};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

type Point = [f32; 2];

pub fn level() -> Workspace {
    Workspace::with_all_of("examples")
}

/// A terrain that is asked in metres from its middle.
pub struct Ground<'a>(pub &'a Terrain);

impl Ground<'_> {
    pub fn point(&self, (x, y): Cell) -> Point {
        let [width, height] = size(self.0.heights());
        let cell_m = self.0.cell_size()[0];
        [(x, width), (y, height)].map(|(nth, all)| (nth as f32 + 0.5 - all as f32 / 2.0) * cell_m)
    }

    fn place(&self, point: Point) -> Point {
        let size = size(self.0.heights());
        [0, 1].map(|axis| point[axis] / self.0.cell_size()[0] + size[axis] as f32 / 2.0 - 0.5)
    }

    pub fn cell(&self, point: Point) -> Cell {
        self.place(point).map(|place| place.round() as usize).into()
    }

    /// Between the four nearest cells, as an engine has it.
    fn height(&self, point: Point) -> f32 {
        let [x, y] = self.place(point);
        let corner = |dx: usize, dy: usize| {
            let weight = |place: f32, step: usize| 1.0 - (place.fract() - step as f32).abs();
            weight(x, dx) * weight(y, dy) * self.0.heights()[(x as usize + dx, y as usize + dy)]
        };
        corner(0, 0) + corner(1, 0) + corner(0, 1) + corner(1, 1)
    }

    pub fn within(&self, point: Point, radius_m: f32) -> impl Iterator<Item = f32> {
        let cells = around(
            self.0.heights(),
            self.cell(point),
            radius_m / self.0.cell_size()[0] + 1.0,
        );
        let inside = cells.filter(move |&cell| gap(self.point(cell), point) <= radius_m);
        inside.map(|cell| self.0.heights()[cell])
    }

    /// The level to which water must rise at a point before it reaches ground that lies lower than
    /// `below_m` and further than `beyond_m` from it.
    fn spill_level(&self, point: Point, beyond_m: f32, below_m: f32) -> f32 {
        let heights = self.0.heights();
        let entry = |level: f32, at: Cell| std::cmp::Reverse((level.max(0.0).to_bits(), at));
        let mut seen = std::collections::HashSet::from([self.cell(point)]);
        let mut shore = std::collections::BinaryHeap::from([entry(0.0, self.cell(point))]);
        loop {
            let std::cmp::Reverse((bits, at)) = shore.pop().unwrap();
            if heights[at] < below_m && gap(self.point(at), point) > beyond_m {
                return f32::from_bits(bits);
            }
            for next in around(heights, at, 1.5).filter(|&next| seen.insert(next)) {
                shore.push(entry(f32::from_bits(bits).max(heights[next]), next));
            }
        }
    }
}

pub fn gap(a: Point, b: Point) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn on_map([east, _, south]: [f32; 3]) -> Point {
    [east, south]
}

fn each<'a>(
    brief: &'a Value,
    kind: &'a str,
) -> impl Iterator<Item = (Point, impl Fn(&str) -> f32 + 'a)> {
    brief[kind].as_array().into_iter().flatten().map(|place| {
        let at = serde_json::from_value(place["at"].clone()).unwrap_or_default();
        (at, |key: &str| place[key].as_f64().unwrap() as f32)
    })
}

/// Checks every number of a brief on cells of about 4 m.
fn assert_met(terrain: &Terrain, brief: &Value) {
    let ground = Ground(terrain);
    for (at, number) in each(brief, "summit") {
        let miss_m = ground.within(at, 8.0).fold(0.0, f32::max) - number("height");
        assert_in("a summit's miss", miss_m, -3.0..=3.0);
        let highest_m = ground.within(at, 80.0).fold(0.0, f32::max);
        assert_in(
            "the land around a summit",
            highest_m - number("height"),
            ..=0.5,
        );
    }
    for (at, number) in each(brief, "flat") {
        let misses = ground
            .within(at, number("radius"))
            .map(|height| height - number("height"));
        assert_in(
            "a flat's miss",
            misses.map(f32::abs).fold(0.0, f32::max),
            ..=1.0,
        );
    }
    for (at, number) in each(brief, "crater") {
        let lowest_m = ground
            .within(at, 0.8 * number("radius"))
            .fold(f32::MAX, f32::min);
        assert_in("a floor's miss", lowest_m - number("floor"), -3.0..=3.0);
        let rim_m = ground.spill_level(at, 1.3 * number("radius"), number("rim") - 4.0);
        assert_in("a rim's miss", rim_m - number("rim"), -3.0..=3.0);
    }
    for ((at, number), lake) in each(brief, "lake").zip(terrain.lakes()) {
        let is_wet = ground
            .within(at, 0.75 * number("radius"))
            .map(|height| height < number("level"));
        assert_in("the share of a lake that is water", share(is_wet), 0.999..);
        let above_m =
            ground.spill_level(at, 2.0 * number("radius"), number("level") - 0.5) - number("level");
        let most_m = lake.outlet.map_or(f32::MAX, |_| 1.0);
        assert_in("a lake's outlet over its level", above_m, -0.05..=most_m);
    }
    assert_paths_are_met(&ground, brief);
    assert_falls_are_met(&ground, brief);
}

fn assert_paths_are_met(ground: &Ground, brief: &Value) {
    let asked = brief["path"].as_array().into_iter().flatten();
    assert_eq!(asked.clone().count(), ground.0.paths().len());
    for (asked, path) in asked.zip(ground.0.paths()) {
        let line: Vec<Point> = path.points.into_iter().map(on_map).collect();
        for waypoint in serde_json::from_value::<Vec<Point>>(asked["through"].clone()).unwrap() {
            assert!(line.contains(&waypoint), "the path misses {waypoint:?}");
        }
        let degrees = line.windows(2).map(|ends| {
            let rise_m = (ground.height(ends[0]) - ground.height(ends[1])).abs();
            rise_m.atan2(gap(ends[0], ends[1])).to_degrees()
        });
        let excess = degrees.fold(0.0, f32::max) - asked["steepest"].as_f64().unwrap() as f32;
        assert_in("a path's degrees over its limit", excess, ..=2.0);
    }
}

/// The rivers are traced on the finished heights, so they show whether water goes over the fall.
fn assert_falls_are_met(ground: &Ground, brief: &Value) {
    let rivers = ground.0.rivers();
    assert_eq!(each(brief, "fall").count(), ground.0.falls().len());
    for ((_, number), fall) in each(brief, "fall").zip(ground.0.falls()) {
        let mut most_m = 0f32;
        for points in rivers.iter().map(|river| &river.points) {
            for (nth, top) in points.iter().enumerate() {
                let is_near =
                    |other: &[f32; 3], metres| gap(on_map(*top), on_map(*other)) <= metres;
                let feet = points[nth..].iter().take_while(|foot| is_near(foot, 25.0));
                for foot in feet.filter(|_| is_near(&fall.top, 30.0)) {
                    most_m = most_m.max(top[1] - foot[1]);
                }
            }
        }
        assert_in("a fall's share within 25 m", most_m / number("drop"), 0.8..);
    }
}

fn of_level() -> Options {
    Options::new()
        .with_settings(project("examples/level.toml"))
        .unwrap()
}

#[test]
fn the_example_level_is_met_at_4_m_a_cell_without_a_warning() {
    let terrain = islandgen::infer(&project("examples/level.png"), &of_level()).unwrap();
    assert_eq!(terrain.cell_size(), [4.0; 2]);
    assert_met(&terrain, &of_level().to_json().parse().unwrap());
    assert_in("the peak", peak(terrain.heights()), 397.0..=403.0);
    let is_warning = |note: &Note| matches!(note, Note::Warning(_));
    assert!(
        !terrain.notes().iter().any(is_warning),
        "{:?}",
        terrain.notes()
    );
}

/// One place of each kind, on sites that the bare land has, with heights that differ from that land's.
fn random_brief(bare: &Terrain, random: &mut ChaCha8Rng) -> Value {
    let ground = Ground(bare);
    let land = inland(bare.heights(), 330.0 / bare.cell_size()[0]);
    let mut sites: Vec<Point> = Vec::new();
    for _ in 0..100_000 {
        let site = ground.point(land[random.random_range(0..land.len())]);
        if sites.len() < 5 && sites.iter().all(|&other| gap(site, other) > 520.0) {
            sites.push(site.map(f32::round));
        }
    }
    let mut near = |nth: usize, factors: std::ops::Range<f32>| {
        (ground.height(sites[nth]) * random.random_range(factors)).max(12.0)
    };
    let heights = [
        near(0, 1.1..1.8) + 40.0,
        near(1, 0.4..1.1),
        near(2, 0.6..1.2),
        near(3, 0.9..1.3) + 50.0,
    ];
    let mut between = |low: f32, high: f32| random.random_range(low..high).round();
    json!({
        "summit": [{ "at": sites[0], "height": heights[0] }],
        "flat": [{ "at": sites[1], "radius": between(30.0, 130.0), "height": heights[1] }],
        "lake": [{ "at": sites[2], "radius": between(40.0, 140.0), "level": heights[2] }],
        "crater": [{
            "at": sites[3], "radius": between(90.0, 200.0),
            "rim": heights[3], "floor": heights[3] - between(20.0, 55.0),
        }],
        "fall": [{ "at": sites[4], "drop": between(10.0, 45.0) }],
        "path": [{
            "through": [sites[1], sites[4], sites[0]],
            "steepest": between(10.0, 28.0), "width": between(3.0, 10.0),
        }],
    })
}

#[test]
fn random_places_are_met_on_paintings_and_sketches_that_may_have_sunk() {
    let cases = std::env::var("ISLANDGEN_BRIEFS").map_or(8, |count| count.parse().unwrap());
    for seed in 0..cases {
        let options = Options::new().with_seed(seed).with_extent(6000.0).unwrap();
        let options = options
            .with_subsidence([0.0, 0.0, 0.12][seed as usize % 3])
            .unwrap();
        let plan = |options: &Options| match seed % 2 {
            0 => Plan::infer(&project("examples/level.png"), options),
            _ => Plan::generate(&project("examples/fringing-reef.toml"), options),
        };
        let bare = plan(&options.clone().with_detail(0.0).unwrap()).unwrap();
        let brief = random_brief(
            &bare.whole(128).unwrap(),
            &mut ChaCha8Rng::seed_from_u64(seed),
        );

        println!("seed {seed}: {brief}");
        let plan = plan(&options.with_json(&brief.to_string()).unwrap()).unwrap();
        assert_met(&plan.whole(1500).unwrap(), &brief);
    }
}

#[test]
fn places_are_the_same_in_windows_at_other_sizes_and_without_detail() {
    let painting = project("examples/level.png");
    let plan = Plan::infer(&painting, &of_level()).unwrap();
    let whole = plan.whole(1500).unwrap();
    let window = plan.window(-200.0, 100.0, 2000.0, 500).unwrap();
    let expected = Grid::from_fn(500, 500, |x, y| whole.heights()[(450 + x, 525 + y)]);
    let agreeing = share(differences(window.heights(), &expected).map(|metres| metres <= 0.25));
    assert_in("the cells that agree", agreeing, 0.99..);
    assert_eq!(window.lakes()[0].centre, [500.0, 210.0, -700.0]);

    let line =
        |terrain: &Terrain| Vec::from_iter(terrain.paths()[0].points.iter().copied().map(on_map));
    let [fine, coarse] = [line(&whole), line(&plan.whole(300).unwrap())];
    let misses = fine.iter().map(|&point| {
        coarse
            .iter()
            .map(|&other| gap(point, other))
            .fold(f32::MAX, f32::min)
    });
    assert_in("the mean metres between the routes", mean(misses), ..5.0);

    let bare = islandgen::infer(&painting, &of_level().with_detail(0.0).unwrap()).unwrap();
    assert_met(&bare, &of_level().to_json().parse().unwrap());
}

#[test]
fn moving_a_summit_leaves_the_far_land_alone() {
    let make = |at| {
        let options = Options::new()
            .with_extent(6000.0)
            .unwrap()
            .with_summit(at, 400.0);
        islandgen::infer(&project("examples/level.png"), &options.unwrap()).unwrap()
    };
    let [before, after] = [[-900.0, -850.0], [-600.0, -850.0]].map(make);
    let ground = Ground(&before);
    let is_far = |&cell: &Cell| {
        before.heights()[cell] > 0.0 && gap(ground.point(cell), [-900.0, -850.0]) > 1500.0
    };
    let far = cells(before.heights()).filter(is_far);
    let moved = share(far.map(|cell| (before.heights()[cell] - after.heights()[cell]).abs() > 5.0));
    assert_in("the far land that has moved", moved, ..0.05);
    assert_in(
        "the new summit's miss",
        gap(ground.point(summit(after.heights())), [-600.0, -850.0]),
        ..20.0,
    );
}

#[test]
fn lakes_paths_and_falls_are_among_the_masks_and_go_when_they_do() {
    let workspace = level();
    workspace.run(
        "infer level.png --settings level.toml --size 600 --masks masks -o a.npy --preview a.png",
    );
    let lake = &workspace.json("masks/lakes.json")["lakes"][0];
    assert_eq!(
        [&lake["level"], &lake["outlet"]],
        [&json!(210.0), &json!(null)]
    );
    assert_eq!(workspace.json("masks/paths.json")["paths"][0]["width"], 8.0);
    assert_eq!(
        workspace.json("masks/rivers.json")["falls"][0]["drop"],
        40.0
    );

    // This pixel is the middle of the lake, which is 20 m deep.
    let grey = |name: &str| workspace.picture(name).into_luma16().get_pixel(330, 240).0[0];
    assert_eq!(
        [grey("masks/lakes.png"), grey("masks/vegetation.png")],
        [u16::MAX, 0]
    );
    assert_in(
        "its depth",
        f32::from(grey("masks/water-depth.png")) / 655.35,
        19.0..21.0,
    );
    let [red, green, blue] = workspace.picture("a.png").into_rgb8().get_pixel(330, 240).0;
    assert!(
        blue > green && green > red,
        "the preview has {:?}",
        [red, green, blue]
    );
    assert_eq!(
        workspace.make("infer --settings a.json"),
        workspace.heights("a.npy")
    );

    workspace.run("infer level.png --size 64 --masks masks");
    assert_eq!(workspace.json("masks/lakes.json")["lakes"], json!([]));
    workspace.run("infer level.png --size 64 --masks plain");
    assert!(
        !workspace.path("plain/lakes.json").exists() && !workspace.path("plain/paths.png").exists()
    );
}

#[test]
fn a_render_shows_a_lake_as_water() {
    let workspace = level();
    let mut command = workspace.command("render level.png --extent 6000 --size 400 --window 0 0 500 --elevation 85 --width 64 --height 64 -o a.png");
    command.args(["--lake", "at=[0,0], radius=200, level=120"]);
    succeed(command);
    let [red, green, blue] = workspace.picture("a.png").into_rgb8().get_pixel(32, 32).0;
    assert!(
        blue > green && green > red,
        "its middle is {:?}",
        [red, green, blue]
    );
}

#[test]
fn a_place_that_is_bad_or_contradicts_another_is_named() {
    const CRATER: &str = "crater = [{ at = [0, 0], radius = 200, rim = 260, floor = 190 }]\n";
    let workspace = level();
    let too_many = format!("summit = [{}]", "{ at = [0, 0], height = 9 },".repeat(501));
    let high_lake = format!("{CRATER}lake = [{{ at = [0, 0], radius = 90, level = 270 }}]");
    let wide_lake = format!("{CRATER}lake = [{{ at = [50, 0], radius = 160, level = 200 }}]");
    for (text, expected) in [
        (
            "[[summit]]\nat = [1, 2]",
            "summit 1 at [1, 2] lacks its `height`",
        ),
        (
            "[[summit]]\nat = [1, 2]\nheight = -4",
            "summit 1 at [1, 2]: `height` is -4",
        ),
        (
            "[[fall]]\nat = [1]\ndrop = 4",
            "fall 1: `at` is [1], but must be [east, south]",
        ),
        (
            "[[path]]\nthrough = [[1, 2]]",
            "path 1 at [1, 2]: `through`",
        ),
        (
            "[[fall]]\nat = [1, 2]\ndrop = 4\nseed = 3",
            "goes above the first place",
        ),
        (
            "[summit]\nat = [1, 2]\nheight = 4",
            "start each with [[summit]]",
        ),
        ("[[summits]]\nat = [1, 2]", "the nearest is `summit`"),
        (&too_many, "the limit is 500"),
        (
            "summit = [{ at = [9000, 0], height = 9 }]",
            "summit 1 at [9000, 0] lies outside the frame",
        ),
        (
            "summit = [{ at = [3900, 0], height = 9 }]",
            "summit 1 at [3900, 0] lies in the sea",
        ),
        (
            "peak = 100\nsummit = [{ at = [0, 0], height = 200 }]",
            "above the `peak`",
        ),
        (
            &high_lake,
            "lake 1 at [0, 0] is at 270 m, but must lie below the rim of crater 1",
        ),
        (&wide_lake, "lake 1 at [50, 0] reaches the rim of crater 1"),
        (
            "crater = [{ at = [0, 0], radius = 90, rim = 60, floor = 90 }]",
            "must lie below its rim",
        ),
        (
            "summit = [{ at = [0, 0], height = 400 }]\nflat = [{ at = [150, 0], radius = 99, height = 9 }]",
            "summit 1 at [0, 0] and flat 1 at [150, 0] differ by 391 m",
        ),
        (
            "lake = [{ at = [0, 0], radius = 99, level = 90 }]\npath = [{ through = [[500, 0], [9, 0]] }]",
            "path 1 at [9, 0] lies in lake 1",
        ),
        (
            "hardness = 'level.png'",
            "level.png: this picture has colours",
        ),
        ("age = 'none.png'", "cannot read none.png"),
    ] {
        workspace.write("bad.toml", text);
        workspace.refuses("infer level.png --size 32 --settings bad.toml", expected);
    }
    workspace.refuses(
        "infer level.png --summit 3,4,500",
        "must be like \"at=[X,Z], height=METRES\"",
    );
}
