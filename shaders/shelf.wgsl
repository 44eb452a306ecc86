// The shelf model of the `natural` recipe: heights from signed distances to the four outlines.
// Twins: src/terrain/synth/cpu/shelf.rs, and src/terrain/synth/section.rs for the cross-section.
//
// Loops test at their end. With the test first, lavapipe runs the body once more, masked off.

// Mirrors `Stamp` in src/terrain/synth/tables.rs. `join` and `cut` have a lane for each outline.
struct Stamp {
    start: vec2f,
    segment: vec2f,
    join: vec4f,
    cut: vec4f,
    radius: f32,
    peak: f32,
    valley: f32,
}

// Mirrors `Wave` in src/terrain/synth/tables.rs.
struct Wave {
    vector: vec2f,
    phase: f32,
    amplitude: f32,
}

// Mirrors `Visit` in src/terrain/synth/tables.rs.
struct Visit {
    tile: u32,
    // The layout in the low half, and a bit for each island that reaches the tile in the high half.
    layout_and_islands: u32,
}

@group(0) @binding(10) var stamps: texture_2d<u32>;
// For each island and tile: the top bit if the island reaches it, and a bit for each stamp that
// does.
@group(0) @binding(11) var<storage, read> tiles: array<u32>;
// One entry for each workgroup.
@group(0) @binding(12) var<storage, read> visits: array<Visit>;

// A workgroup covers one tile of 16 x 16 cells.
const TILE_ROWS = 16u;
const TILE_QUADS = TILE_ROWS / LANES;
const STAMP_BITS = 0x7fffffffu;

// One island at an invocation's samples.
struct Shape {
    // Signed distances to the outlines, negative inside.
    distances: Bands,
    // Metres.
    hills: vec4f,
}

fn stamp_at(index: u32) -> Stamp {
    const TEXELS = 4u;
    let first = TEXELS * index;
    let axis = floats(stamps, first);
    let sizes = floats(stamps, first + 3u);
    let join = floats(stamps, first + 1u);
    let cut = floats(stamps, first + 2u);
    return Stamp(axis.xy, axis.zw, join, cut, sizes.x, sizes.y, sizes.z);
}

fn wave_of(layout_index: u32, texel: u32) -> Wave {
    let numbers = floats(layouts, LAYOUT_TEXELS * layout_index + texel);
    return Wave(numbers.xy, numbers.z, numbers.w);
}

// Rises from 0 with a slope and arrives at 1 without one.
fn ease_out(x: vec4f) -> vec4f {
    let t = saturate(x);
    return t * (2.0 - t);
}

// A triangle wave, smoothed until it is close to a cosine.
fn wave_at(wave: Wave, points: Points) -> vec4f {
    let turns = wave.vector.x * points.x + wave.vector.y * points.y + wave.phase;
    let triangle = abs(2.0 * fract(turns) - 1.0);
    return wave.amplitude * (triangle * triangle * (6.0 - 4.0 * triangle) - 1.0);
}

// Shears points across a wave's direction.
fn bend(wave: Wave, points: Points) -> Points {
    let shift = wave_at(wave, points);
    return Points(points.x - wave.vector.y * shift, points.y + wave.vector.x * shift);
}

// A hill's share of its peak, where t runs from 0 at the summit to 1 at the coast.
fn hill(t: vec4f) -> vec4f {
    return max(1.0 - t * t, vec4f(0.0)) / (1.0 + CONCAVITY * t * t);
}

// Metres of land or sea bed before subsidence.
fn ground(island: vec4f, beach: vec4f, hills: vec4f) -> vec4f {
    let offshore = beach / REACH;
    let shore = BEACH_HEIGHT * ease_out(beach / -BEACH_RUN)
        + 0.5 * LAGOON * (ease_out(offshore) + ease(offshore));
    // The last metre keeps an islet of a single cell dry.
    return shore + hills * ease_out(island / -FOOTHILLS) + saturate(island / (-0.5 * THINNEST));
}

// An island as its outlines alone make it.
fn outlined(radii: Bands, mean_radius: f32, peak: f32, local: Points, ragged: vec4f) -> Shape {
    let coast = max(radii.island, vec4f(SMALLEST_COAST));
    var radius = lengths(local);

    // Raggedness is strongest at the coast, and spares the summit and most of the reef.
    let outward = min(radius / coast, vec4f(1.0));
    let calm = REEF_CALM * ease((radius - radii.beach) / CALM_RUN);
    radius += ragged * outward * outward * (1.0 - calm);
    let distances = Bands(
        radius - radii.island,
        radius - radii.beach,
        radius - radii.lagoon,
        radius - radii.reef,
    );

    // Contours turn from the coast's shape into circles toward the summit.
    let t = radius / mix(vec4f(mean_radius), coast, saturate(radius / coast));
    return Shape(distances, peak * hill(t));
}

fn stamped(shape: Shape, stamp: Stamp, local: Points, ragged: vec4f) -> Shape {
    let from_axis = sqrt(closest_on(minus(local, stamp.start), stamp.segment).squared_distance);
    let wobble = clamp(WOBBLE * ragged, vec4f(-MOST_WOBBLE), vec4f(MOST_WOBBLE));
    let nearness = saturate(2.0 - from_axis / stamp.radius);
    let capsule = from_axis * (1.0 + wobble * nearness) - stamp.radius;

    // Of two signed distances, the least is their shapes' union and the greatest their overlap.
    let old = shape.distances;
    let distances = Bands(
        max(min(old.island, max(capsule + stamp.join.x, old.reef)), stamp.cut.x - capsule),
        max(min(old.beach, max(capsule + stamp.join.y, old.reef)), stamp.cut.y - capsule),
        max(min(old.lagoon, max(capsule + stamp.join.z, old.reef)), stamp.cut.z - capsule),
        max(old.reef, stamp.cut.w - capsule),
    );

    let beside_valley = shape.hills * ease_out((capsule - stamp.cut.x) / stamp.valley);
    return Shape(distances, max(beside_valley, stamp.peak * hill(1.0 + capsule / stamp.radius)));
}

// Raises the land, which has a column for each level, to one more island's sunken ground.
fn add_ground(land: mat4x4f, height: vec4f, subsidence: vec4f) -> mat4x4f {
    return mat4x4f(
        max(land[0], subside(height, FLOOR, subsidence.x)),
        max(land[1], subside(height, FLOOR, subsidence.y)),
        max(land[2], subside(height, FLOOR, subsidence.z)),
        max(land[3], subside(height, FLOOR, subsidence.w)),
    );
}

// The reef at a place, which subsidence does not change.
struct Rim {
    // From 0 on the lagoon floor to 1 on the flat.
    rise: vec4f,
    // From 0 on the flat to 1 on the sea floor.
    fall: vec4f,
}

fn rim_between(lagoon: vec4f, reef: vec4f) -> Rim {
    let width = max(lagoon - reef, vec4f(0.0));
    let presence = saturate(width / THINNEST);
    let back_lip = min(SLOPE_SHARE * width, vec4f(BACK_LIP));
    let fore_lip = min(SLOPE_SHARE * width, vec4f(FORE_LIP));
    return Rim(
        ease((lagoon + BACK_SLOPE) / (back_lip + BACK_SLOPE)) * presence,
        ease((reef + fore_lip) / (fore_lip + FORE_SLOPE)),
    );
}

@compute @workgroup_size(TILE_QUADS, TILE_ROWS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) within: vec3u) {
    let visit = visits[group.x];
    let tiles_across = job.quads / TILE_QUADS;
    let id = vec3u(
        visit.tile % tiles_across * TILE_QUADS + within.x,
        visit.tile / tiles_across * TILE_ROWS + within.y,
        visit.layout_and_islands & 0xffffu,
    );
    if id.y >= job.row_count {
        return;
    }
    let own = layout_at(id.z);
    let first_island = own.first_island;

    var points = sample_points(id);
    points = bend(wave_of(id.z, BEND_TEXEL), points);
    points = bend(wave_of(id.z, BEND_TEXEL + 1u), points);
    points = bend(wave_of(id.z, BEND_TEXEL + 2u), points);
    let ragged = wave_at(wave_of(id.z, RAGGED_TEXEL), points)
        + wave_at(wave_of(id.z, RAGGED_TEXEL + 1u), points)
        + wave_at(wave_of(id.z, RAGGED_TEXEL + 2u), points)
        + wave_at(wave_of(id.z, RAGGED_TEXEL + 3u), points)
        + wave_at(wave_of(id.z, RAGGED_TEXEL + 4u), points)
        + wave_at(wave_of(id.z, RAGGED_TEXEL + 5u), points);

    var least = Bands(vec4f(FAR), vec4f(FAR), vec4f(FAR), vec4f(FAR));
    var land = mat4x4f(vec4f(FLOOR), vec4f(FLOOR), vec4f(FLOOR), vec4f(FLOOR));
    var owner = vec4f(0.0);
    var islands_left = visit.layout_and_islands >> 16u;
    loop {
        let index = firstTrailingBit(islands_left);
        let island = island_at(first_island + index);
        let local = to_local(island.to_local, island.centre, points);
        let radii = outline_radii(island.first_outline, island.outline_steps, local);
        var shape = outlined(radii, island.radius, island.peak, local, ragged);

        let first_stamp = island.first_stamp;
        var stamps_left = tiles[island.first_tile + visit.tile] & STAMP_BITS;
        loop {
            if stamps_left == 0u {
                break;
            }
            let stamp = stamp_at(first_stamp + firstTrailingBit(stamps_left));
            shape = stamped(shape, stamp, local, ragged);
            // This clears the lowest bit that is set.
            stamps_left &= stamps_left - 1u;
            if stamps_left == 0u {
                break;
            }
        }

        let distances = shape.distances;
        let height = ground(distances.island, distances.beach, shape.hills);
        land = add_ground(land, height, island.subsidence);

        // A cell takes the subsidence of the nearest shore among the islands that it belongs to.
        let claim = select(distances.beach, vec4f(FAR), distances.reef >= vec4f(0.0));
        owner = select(owner, vec4f(f32(index)), claim < least.beach);
        least = Bands(
            min(least.island, distances.island),
            min(least.beach, claim),
            min(least.lagoon, distances.lagoon),
            min(least.reef, distances.reef),
        );

        islands_left &= islands_left - 1u;
        if islands_left == 0u {
            break;
        }
    }

    // A region's number is the count of outlines that it lies outside.
    let zero = vec4f(0.0);
    let region = step(zero, least.island) + step(zero, least.beach)
        + step(zero, least.lagoon) + step(zero, least.reef);
    labels[slot(id.z, id)] = pack_labels(region, owner);

    let rim = rim_between(least.lagoon, least.reef);
    let coral = LAGOON + (CREST - LAGOON) * rim.rise;
    var plane = own.first_plane;
    let end = plane + own.level_count;
    loop {
        let top = smooth_max(land[0], coral, CORAL_SHARPNESS);
        heights[slot(plane, id)] = mix(top, vec4f(FLOOR), rim.fall);
        // Shifting the next level into column 0 keeps the matrix in registers.
        land = mat4x4f(land[1], land[2], land[3], land[3]);
        plane++;
        // Not an equality: lavapipe also steps idle lanes, whose loads gave zero, until they leave.
        if plane >= end {
            break;
        }
    }
}
