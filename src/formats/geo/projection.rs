//! How a map of the whole world stretches the ground. Other maps are true to a few thousandths.

use super::keys::{FALSE_ORIGIN, PROJECTION_METHOD, SCALE_AT_ORIGIN, STANDARD_PARALLEL};
use crate::base::field::Georeference;
use proj4rs::{Proj, adaptors::transform_xy};

/// Metres, at the equator of WGS 84. On a sphere of this size a cell is right to within 1%.
const EARTH_RADIUS: f64 = 6_378_137.0;

/// Each projection's name in PROJ, its code in GeoTIFF, and how its names in well-known text start.
const WORLD_MAPS: [(&str, Option<u16>, &[&str]); 8] = [
    ("merc", Some(7), &["mercator", "popular visualisation"]),
    (
        "eqc",
        Some(17),
        &["equirectangular", "equidistant cylindrical", "plate carree"],
    ),
    (
        "cea",
        Some(28),
        &["cylindrical equal area", "lambert cylindrical", "behrmann"],
    ),
    ("mill", Some(20), &["miller"]),
    ("robin", Some(23), &["robinson"]),
    ("sinu", Some(24), &["sinusoidal"]),
    ("moll", None, &["mollweide"]),
    ("eqearth", None, &["equal earth"]),
];

impl Georeference {
    /// The ground's length over the map's at its middle, to the east and to the south.
    pub(in crate::formats) fn shrinkage(&self) -> [f64; 2] {
        let measured = self.world_map().and_then(|name| self.measure(name));
        measured.unwrap_or([1.0; 2])
    }

    fn world_map(&self) -> Option<&'static str> {
        let registered = self
            .registered("proj")
            .map(|name| name.trim_start_matches("web"));
        let described = self.wkt().and_then(|wkt| wkt.method()).unwrap_or_default();
        let described = described.replace('_', " ");
        let found = WORLD_MAPS.iter().find(|(name, code, starts)| {
            registered == Some(name)
                || starts.iter().any(|start| described.starts_with(start))
                || (code.is_some() && self.key(PROJECTION_METHOD) == *code)
        });
        found.map(|&(name, ..)| name)
    }

    fn measure(&self, projection: &str) -> Option<[f64; 2]> {
        /// Metres of the map to either side of its middle.
        const STEP_M: f64 = 500.0;

        let parameter = |in_proj: &str, key: u16, in_text: &str| {
            let registered = self.registered(in_proj).and_then(|text| text.parse().ok());
            registered
                .or_else(|| self.double(key))
                .or_else(|| self.wkt()?.parameter(in_text))
        };
        let parallel = parameter("lat_ts", STANDARD_PARALLEL, "standard_parallel_1");
        let scale = parameter("k", SCALE_AT_ORIGIN, "scale_factor").unwrap_or(1.0);
        let sphere = format!("+a={EARTH_RADIUS} +b={EARTH_RADIUS}");
        let size = match parallel.filter(|&degrees| degrees != 0.0) {
            Some(degrees) => format!("+lat_ts={degrees}"),
            None => format!("+k={scale}"),
        };
        let map = Proj::from_proj_string(&format!("+proj={projection} {sphere} {size}")).ok()?;
        let globe = Proj::from_proj_string(&format!("+proj=longlat {sphere}")).ok()?;

        let unit = self.map_unit().unwrap_or(1.0);
        let false_east = parameter("x_0", FALSE_ORIGIN[0], "false_easting").unwrap_or(0.0);
        let false_north = parameter("y_0", FALSE_ORIGIN[1], "false_northing").unwrap_or(0.0);
        let east = unit * (self.corner[0] + self.span[0] / 2.0 - false_east);
        let north = unit * (self.middle_northing() - false_north);

        let along = |[dx, dy]: [f64; 2]| {
            let (west, south) = transform_xy(&map, &globe, east - dx, north - dy).ok()?;
            let (east, north) = transform_xy(&map, &globe, east + dx, north + dy).ok()?;
            let radians = ((east - west) * south.midpoint(north).cos()).hypot(north - south);
            Some(EARTH_RADIUS * radians / (2.0 * STEP_M)).filter(|share| share.is_finite())
        };
        Some([along([STEP_M, 0.0])?, along([0.0, STEP_M])?])
    }
}
