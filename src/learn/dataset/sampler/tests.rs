use super::*;
use crate::base::device::Device;
use crate::design::painting::Painting;
use std::collections::HashSet;

fn sampler(recipe: &str, size: usize) -> Sampler {
    Sampler {
        recipe: Recipe::open(recipe).unwrap(),
        seed: 3,
        size,
    }
}

fn count(flags: &Grid<bool>) -> usize {
    flags.cells.iter().filter(|&&flag| flag).count()
}

#[test]
fn the_shaders_match_their_cpu_twin() {
    let mut gpu = Synthesizer::new(Device::Gpu).unwrap();
    let mut cpu = Synthesizer::new(Device::Cpu).unwrap();
    for (recipe, size) in [("natural", 256), ("natural", 75), ("paper", 100)] {
        let batch = sampler(recipe, size).batch(&Vec::from_iter(0..24));
        let shaded = gpu.evaluate(&batch).unwrap();
        let twin = cpu.evaluate(&batch).unwrap();

        for (layout, level) in (0..24).flat_map(|layout| [(layout, 0), (layout, 1)]) {
            let [ours, theirs] =
                [shaded, twin].map(|frames| heights(frames, &batch, layout, level));
            let close = count(&ours.zip(&theirs, |a, b| (a - b).abs() < 0.1));
            let far = size * size - close;
            let mislabelled =
                count(&labels(shaded, layout).zip(&labels(twin, layout), |a, b| a != b));
            assert!(
                far + mislabelled <= 4,
                "{recipe} {layout}: {far} heights and {mislabelled} labels differ"
            );
        }
    }
}

#[test]
fn levels_of_a_layout_are_consecutive_and_about_two_percent_are_held_out() {
    let sampler = sampler("natural", 16);
    let mut held_out = 0;
    for pair in 0..5000 {
        let layout = sampler.layout_of(pair);
        assert!(sampler.pairs_of(layout).contains(&pair), "{pair}");
        held_out += usize::from(Sampler::split(layout) == Split::Validation);
    }
    assert!((90..=110).contains(&held_out), "{held_out}");
}

/// The different brightnesses in a label, of which each stands for one subsidence.
fn brightnesses(label: &Grid<Rgb>) -> HashSet<u8> {
    let colours = label.cells.iter().step_by(7);
    colours
        .map(|colour| *colour.iter().max().unwrap())
        .collect()
}

#[test]
fn natural_pairs_show_every_kind_of_layout_and_no_beaded_crest() {
    let sampler = sampler("natural", 256);
    let mut unevenly_sunk = 0;
    let mut unsunken = 0;
    let mut atolls = 0;
    let mut cut_by_frame = 0;
    let mut reef_cells = 0;
    let mut deep_reef_cells = 0;
    let mut touching = [[0; 5]; 5];

    for index in 0..400 {
        let Pair { label, heights, .. } = sampler.pair(index).unwrap();
        let brightnesses = brightnesses(&label);
        unevenly_sunk += usize::from(brightnesses.len() > 1);
        if brightnesses != [255].into() {
            continue;
        }

        let regions = Painting::from_canvas(&label).regions;
        let has = |region| regions.cells.contains(&region);
        unsunken += 1;
        atolls += usize::from(!has(Region::Island) && has(Region::Lagoon));
        cut_by_frame += usize::from(regions.row(0).contains(&Region::Island));
        for pair in regions.cells.windows(2) {
            touching[pair[0] as usize][pair[1] as usize] += 1;
        }
        for (&region, &height) in regions.cells.iter().zip(&heights.cells) {
            let fits = if region <= Region::Beach {
                height > -0.5
            } else {
                height < 0.5
            };
            assert!(fits, "pair {index}: {region:?} at {height} m");
            reef_cells += usize::from(region == Region::Reef);
            deep_reef_cells += usize::from(region == Region::Reef && height < -12.0);
        }
    }

    assert_eq!(unsunken, 160);
    assert!(atolls > 0);
    assert!(cut_by_frame > 0);
    assert!(unevenly_sunk > 20, "{unevenly_sunk}");
    let rarest = touching.as_flattened().iter().min().unwrap();
    assert!(*rarest > 50, "some band never closes: {touching:?}");
    assert!(
        deep_reef_cells * 200 < reef_cells,
        "{deep_reef_cells} of {reef_cells}"
    );
}

#[test]
fn pasted_islands_of_the_paper_recipe_never_overlap() {
    let mut sampler = sampler("paper", 128);
    sampler.recipe.islands = vec![0.0, 0.0, 1.0];
    let batch = sampler.batch(&Vec::from_iter(0..60));
    let mut synth = Synthesizer::on(None);
    let frames = synth.evaluate(&batch).unwrap();

    // The island that a label belongs to, unless it is open sea.
    let island = |label: u8| (label % 5 != Region::Abyss as u8).then_some(label / 5);
    let mut with_several = 0;
    for layout in 0..60 {
        for pair in frames.labels(layout).flat_map(|row| row.windows(2)) {
            if let Some((west, east)) = island(pair[0]).zip(island(pair[1])) {
                assert_eq!(west, east, "layout {layout}");
            }
        }
        let mut islands = frames
            .labels(layout)
            .flatten()
            .filter_map(|&label| island(label));
        with_several += usize::from(islands.any(|island| island > 0));
    }
    assert!(with_several > 40, "{with_several}");
}

#[test]
fn volcanic_pairs_have_eroded_land_at_a_real_size_that_fits_their_labels() {
    let [volcanic, natural] = ["volcanic", "natural"].map(|recipe| sampler(recipe, 256));
    let mut extents = HashSet::new();
    let [mut eroded, mut smooth] = [0.0; 2];
    for layout in 0..40 {
        let index = volcanic.pairs_of(layout).start;
        let pair = volcanic.pair(index).unwrap();
        assert!((5000.0..=30_000.0).contains(&pair.scale.extent));
        extents.insert(pair.scale.extent as u32);

        let regions = Painting::from_canvas(&pair.label).regions;
        for (&region, &height) in regions.cells.iter().zip(&pair.heights.cells) {
            let fits = if region <= Region::Beach {
                height > -0.5
            } else {
                height < 0.5
            };
            assert!(fits, "pair {index}: {region:?} at {height} m");
        }
        eroded += valleys(&pair.heights);
        smooth += valleys(&natural.pair(index).unwrap().heights);
    }
    assert!(extents.len() > 30, "{extents:?}");
    assert!(eroded > 5.0 * smooth, "{eroded} against {smooth}");
}

/// The cells of high ground that lie well below those on both sides of them.
fn valleys(heights: &Grid<f32>) -> f32 {
    let peak = heights.range()[1];
    let is_valley = |&(x, y): &(usize, usize)| {
        let lower_side = heights.near(x, y, -3, 0).min(heights.near(x, y, 3, 0));
        heights[(x, y)] > 0.2 * peak && lower_side - heights[(x, y)] > 0.02 * peak
    };
    heights.places().filter(is_valley).count() as f32
}

#[test]
fn ten_pairs_have_a_new_volcano_and_none_is_shared_with_validation() {
    let sampler = sampler("volcanic", 16);
    let volcanoes = |split: Split| -> HashSet<VolcanoId> {
        let layouts = (0..2000).filter(|&layout| Sampler::split(layout) == split);
        layouts
            .flat_map(|layout| sampler.volcano_ids(layout))
            .collect()
    };
    let training = volcanoes(Split::Training);
    assert!(10 * training.len() as u64 >= sampler.pairs_of(2000).start);
    assert!(training.is_disjoint(&volcanoes(Split::Validation)));
}
