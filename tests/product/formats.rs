//! Terrain files, tiles and masks. scripts/check_readers.py gives the same files to
//! readers that are not ours.

use crate::{measure::*, workspace::*};
use islandgen::{Grid, Terrain};
use std::collections::HashSet;

pub const SKETCH: &str = "generate wind-bent.toml --detail 0";

pub fn with_sketch() -> Workspace {
    Workspace::with(&["examples/wind-bent.toml"])
}

#[test]
fn every_height_format_reads_back_in_metres() {
    let workspace = with_sketch();
    let outputs = "-o t.npy -o t.png -o t.r16 -o t.raw -o t.exr -o t.tif";
    workspace.run(&format!(
        "{SKETCH} --size 90 --extent 4500 --seed 5 {outputs}"
    ));
    for (extension, tolerance) in [
        ("png", 0.005),
        ("r16", 0.005),
        ("raw", 0.005),
        ("exr", 0.0),
        ("tif", 0.0),
    ] {
        let terrain = Terrain::open(workspace.path(&format!("t.{extension}"))).unwrap();
        assert_in(
            extension,
            worst_difference(terrain.heights(), &workspace.heights("t.npy")),
            ..=tolerance,
        );
        assert_eq!(terrain.cell_size(), [50.0; 2]);
    }

    let sidecar = workspace.json("t.json");
    for (key, value) in [
        ("version", 1.0),
        ("width", 90.0),
        ("bbp", 16.0),
        ("seed", 5.0),
        ("detail", 0.0),
    ] {
        assert_eq!(sidecar[key].as_f64(), Some(value), "{key}");
    }
    let header = String::from_utf8_lossy(&workspace.read("t.png")[..100]).into_owned();
    for chunk in ["gAMA", "sRGB", "iCCP"] {
        assert!(
            !header.contains(chunk),
            "the height map has a {chunk} chunk"
        );
    }
}

fn obj_lines(workspace: &Workspace, name: &str, keyword: &str) -> HashSet<String> {
    let text = workspace.text(name);
    text.lines()
        .filter(|line| line.starts_with(keyword))
        .map(str::to_owned)
        .collect()
}

#[test]
fn tiles_share_their_edges_and_make_up_the_whole() {
    let workspace = with_sketch();
    workspace.run(&format!("{SKETCH} --size 97 -o whole.png"));
    workspace.run(&format!("{SKETCH} --size 97 -o t.png -o t.obj --tiles 3"));
    let whole = workspace.heights("whole.png");
    for column in 0..3 {
        for row in 0..3 {
            let expected = Grid::from_fn(33, 33, |x, y| whole[(32 * column + x, 32 * row + y)]);
            assert_eq!(
                workspace.heights(&format!("t_x{column}_y{row}.png")),
                expected
            );
        }
    }
    let [west, middle] =
        ["t_x0_y1.obj", "t_x1_y1.obj"].map(|name| obj_lines(&workspace, name, "v "));
    assert_eq!(west.intersection(&middle).count(), 33);
}

#[test]
fn a_tighter_bound_gives_a_mesh_more_triangles() {
    let workspace = with_sketch();
    let [coarse, fine] = [5.0, 0.5].map(|bound| {
        workspace.run(&format!(
            "{SKETCH} --size 200 -o m.obj --mesh-error {bound}"
        ));
        obj_lines(&workspace, "m.obj", "f ").len()
    });
    assert_in(
        "the finer mesh's triangles",
        fine,
        2 * coarse + 1..199 * 199,
    );
}

#[test]
fn masks_describe_the_ground() {
    let workspace = with_sketch();
    let heights = workspace.make("generate wind-bent.toml --size 200 --masks masks");
    assert_eq!(workspace.files("masks").len(), 22);
    let mask = |name: &str| workspace.picture(&format!("masks/{name}.png"));
    let [rock, sand, vegetation, flow] =
        ["rock", "sand", "vegetation", "flow"].map(|name| mask(name).into_luma8());
    let depth = mask("water-depth").into_luma16();
    let normals = mask("normals").into_rgb8();

    for (x, y) in cells(&heights) {
        let at = (x as u32, y as u32);
        let height = heights[(x, y)];
        let layers = [&rock, &sand, &vegetation].map(|layer| u32::from(layer[at][0]));
        assert_eq!(layers.iter().sum::<u32>(), 255);
        let depth_error = f32::from(depth[at][0]) / 655.35 - (-height).max(0.0);
        assert!(depth_error.abs() < 0.01, "{depth_error}");
        if height < 0.0 {
            assert_eq!([vegetation[at][0], flow[at][0]], [0, 0]);
        }
    }
    assert!(flow.contains(&255));
    assert!(vegetation.contains(&255));

    // Ground that rises toward the south faces north, which is green's upper half.
    let inner = cells(&heights).filter(|&(_, y)| (1..199).contains(&y));
    let facing_north = inner.filter(|&(x, y)| heights[(x, y + 1)] - heights[(x, y - 1)] >= 5.0);
    assert_eq!(
        share(facing_north.map(|(x, y)| normals[(x as u32, y as u32)][1] > 128)),
        1.0
    );
}

#[test]
fn an_stl_is_a_closed_solid_with_the_volume_of_its_terrain() {
    let workspace = with_sketch();
    let heights = workspace.make(&format!("{SKETCH} --size 65 --extent 6500 -o t.stl"));
    let bytes = workspace.read("t.stl");
    let (facets, rest) = bytes[84..].as_chunks::<50>();
    assert!(rest.is_empty());
    assert_eq!(bytes[80..84], (facets.len() as u32).to_le_bytes());

    let mut edges = std::collections::HashSet::new();
    let mut volume = 0.0;
    let mut base_m = 0f32;
    for facet in facets {
        let corners: [[u8; 12]; 3] = facet[12..48].as_chunks().0.try_into().unwrap();
        for nth in 0..3 {
            assert!(
                edges.insert([corners[nth], corners[(nth + 1) % 3]]),
                "an edge runs twice one way"
            );
        }
        let [a, b, c] =
            corners.map(|corner| glam::Vec3::from(bytemuck::cast::<_, [f32; 3]>(corner)));
        base_m = base_m.min(a.z);
        volume += a.as_dvec3().dot(b.as_dvec3().cross(c.as_dvec3())) / 6.0;
    }
    assert!(
        edges.iter().all(|&[from, to]| edges.contains(&[to, from])),
        "it has a hole"
    );

    // The outermost vertices are the middles of cells of 100 m.
    let expected = 6400f32.powi(2) * mean(heights.cells().iter().map(|height| height - base_m));
    assert_in("its volume", volume as f32 / expected, 0.97..1.05);
}
