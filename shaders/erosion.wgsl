// One round of erosion by stream power, for every point of some landmasses. All of it is in whole
// numbers, so it gives exactly what its twin does: src/terrain/erosion/cpu.rs.
// The constants come from src/terrain/erosion/law.rs.

// Mirrors `Link` in src/terrain/erosion/points.rs.
struct Link {
    offset: i32,
    back: i32,
    length: i32,
    nearness: i32,
}

// Mirrors `Law` in src/terrain/erosion/law.rs.
struct Law {
    stream_head: i32,
    concavity: i32,
    flood_plain: i32,
    rate: i32,
}

// A thread works on one point of the pattern in a row of four tiles, which share its links.
struct Points {
    height: vec4i,
    // The points that drain through each, and in the lowest bits the link that they leave by.
    water: vec4i,
}

struct Rocks {
    ceiling: vec4i,
    // The bits of an f32.
    hardness: vec4i,
}

@group(0) @binding(0) var<uniform> laws: array<Law, MOST_LANDMASSES>;
@group(0) @binding(1) var<storage, read> links: array<Link>;
@group(0) @binding(2) var<storage, read> rocks: array<Rocks>;
@group(0) @binding(3) var<storage, read> before: array<Points>;
@group(0) @binding(4) var<storage, read_write> after: array<Points>;

// The neighbours at the far end of a link. One that leaves its tile to the east or the west finds
// them one tile along. What it finds past the last tile is wrong, but only the sea lies there.
fn neighbours(row: i32, link: Link) -> Points {
    let rows = (link.offset + 1) >> 2;
    let tiles_east = link.offset - 4 * rows;
    let found = before[row + rows];
    return Points(shifted(found.height, tiles_east), shifted(found.water, tiles_east));
}

fn shifted(values: vec4i, tiles_east: i32) -> vec4i {
    return select(select(values, values.yzww, tiles_east > 0), values.xxyz, tiles_east < 0);
}

// The bits of an f32 rise evenly with its logarithm, to within a twelfth of an octave.
fn octaves(number: vec4i) -> vec4i {
    return bitcast<vec4i>(vec4f(number));
}

// Flint's law: a stream's slope falls as a power of the area that it drains.
fn balanced_slope(law: Law, hardness: vec4i, area: vec4i) -> vec4i {
    let growth = octaves(law.stream_head + area) - octaves(vec4i(law.stream_head));
    return vec4i(bitcast<vec4f>(hardness - (growth >> vec4u(SHARE_BITS)) * law.concavity));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let row = i32(id.y) * POINTS / 4 + i32(id.x);
    let first_link = 4 * i32(id.x) / TILES * LINKS;
    let law = laws[id.y];
    let rock = rocks[row];
    let own_height = before[row].height;
    let zero = vec4i(0);

    // Water moves one point a round. A point gathers it from the neighbours that sent it this way,
    // so no two threads write to one place. The steepest fall carries its slot in its lowest bits.
    var heights: array<vec4i, LINKS>;
    var lengths: array<i32, LINKS>;
    var steepest = zero;
    var area = vec4i(1);
    var most_water = zero;
    for (var slot = 0; slot < LINKS; slot++) {
        let link = links[first_link + slot];
        let other = neighbours(row, link);
        heights[slot] = other.height;
        lengths[slot] = link.length;

        let fall = (own_height - other.height) * link.nearness;
        steepest = max(steepest, (fall & vec4i(-LINKS)) | vec4i(slot));
        let is_sent_here = (other.water & vec4i(LINK_MASK)) == vec4i(link.back);
        area += select(zero, other.water >> vec4u(LINK_BITS), is_sent_here);
        most_water = max(most_water, other.water);
    }

    // A large river wanders, and levels the ground beside it too.
    let flooding = max((most_water >> vec4u(LINK_BITS)) - law.flood_plain, zero);
    let slope = balanced_slope(law, rock.hardness, area + flooding);
    var balanced = rock.ceiling;
    for (var slot = 0; slot < LINKS; slot++) {
        balanced = min(balanced, heights[slot] + slope * lengths[slot]);
    }

    // The sea stays at 0, which is its ceiling, and it sends no water as no neighbour is lower.
    let height = own_height + (((balanced - own_height) * law.rate) >> vec4u(SHARE_BITS));
    let way = select(steepest & vec4i(LINKS - 1), vec4i(NO_LINK), steepest < vec4i(LINKS));
    area = select(area, zero, rock.ceiling == zero);
    after[row] = Points(height, (area << vec4u(LINK_BITS)) | way);
}
