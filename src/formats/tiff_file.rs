//! The samples of any TIFF file, also of the kinds that the `tiff` crate refuses: palettes, masks
//! and sparse files.

use super::check_size;
use crate::base::{
    error::{Error, Result, Source, invalid, require},
    field::Grid,
};
use std::io::{self, Read, Seek, SeekFrom};
use tiff::{
    TiffError,
    decoder::{ChunkType, Decoder, DecodingResult, Limits},
    tags::{CompressionMethod, Tag},
};

/// Values of the tag PhotometricInterpretation, which says what the samples mean.
const GREY: u8 = 1;
pub(super) const PALETTE: u64 = 3;
pub(super) const MASK: u64 = 4;
pub(super) const CMYK: u64 = 5;
/// Pages after these are not looked at. A mask follows its image, or that image's overviews.
const MOST_PAGES: usize = 32;

pub(super) fn is_tiff(start: &[u8]) -> bool {
    matches!(
        start,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]
    )
}

fn damaged(cause: impl Into<Source>) -> Error {
    let cause = cause.into();
    Error::decoding(format!("the TIFF is damaged or cut off ({cause})"), cause)
}

pub(super) fn unreadable(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(_) => {
            invalid!(
                "{error}; convert it with `gdal_translate -co COMPRESS=DEFLATE IN.tif OUT.tif`"
            )
        }
        _ => damaged(error),
    }
}

/// A file in which some bytes read as [`GREY`].
pub(super) struct AsGrey<R> {
    file: R,
    position: u64,
    changed: Vec<u64>,
}

impl<R: Read> Read for AsGrey<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let range = self.position..self.position + count as u64;
        for at in self.changed.iter().filter(|at| range.contains(at)) {
            buffer[(at - range.start) as usize] = GREY;
        }
        self.position = range.end;
        Ok(count)
    }
}

impl<R: Seek> Seek for AsGrey<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

/// What a page's samples mean, and the place in the file of the byte that says so.
#[derive(Clone, Copy, Default)]
struct Interpretation {
    value: u64,
    at: u64,
}

/// Walks the directories of a file, of which each page has one.
struct Directories<'a, R> {
    file: &'a mut R,
    length: u64,
    is_big_endian: bool,
    /// The bytes of an offset or a count: 4, or 8 in a BigTIFF.
    word: usize,
}

impl<R: Read + Seek> Directories<'_, R> {
    fn number(&mut self, bytes: usize) -> io::Result<u64> {
        let mut buffer = [0; 8];
        self.file.read_exact(&mut buffer[..bytes])?;
        if self.is_big_endian {
            buffer[..bytes].reverse();
        }
        Ok(u64::from_le_bytes(buffer))
    }

    fn interpretations(&mut self) -> io::Result<Vec<Interpretation>> {
        let mut pages = Vec::new();
        self.file.seek(SeekFrom::Start(self.word as u64))?;
        let mut next = self.number(self.word)?;
        while next != 0 && pages.len() < MOST_PAGES {
            match self.page(next) {
                Ok((page, after)) => {
                    pages.push(page);
                    next = after;
                }
                Err(error) if pages.is_empty() => return Err(error),
                Err(_) => break,
            }
        }
        Ok(pages)
    }

    /// The page at an offset, and the offset of the next one.
    fn page(&mut self, offset: u64) -> io::Result<(Interpretation, u64)> {
        self.file.seek(SeekFrom::Start(offset))?;
        let count_bytes = if self.word == 8 { 8 } else { 2 };
        let mut interpretation = Interpretation::default();
        for _ in 0..self.number(count_bytes)? {
            let tag = self.number(2)?;
            let _kind = self.number(2)?;
            // The decoder would allocate for all of a tag's values before it reads one.
            if self.number(self.word)? > self.length {
                return Err(io::Error::other("a tag is longer than the file"));
            }
            let short_value = self.number(2)?;
            if tag == u64::from(Tag::PhotometricInterpretation.to_u16()) {
                let end = self.file.stream_position()?;
                interpretation = Interpretation {
                    value: short_value,
                    at: end - if self.is_big_endian { 1 } else { 2 },
                };
            }
            self.number(self.word - 2)?;
        }
        Ok((interpretation, self.number(self.word)?))
    }
}

/// A TIFF file that is open at one of its pages.
pub(super) struct TiffFile<R: Read + Seek> {
    pub decoder: Decoder<AsGrey<R>>,
    /// What the samples of each page mean, such as [`PALETTE`].
    pub pages: Vec<u64>,
    length: u64,
}

impl<R: Read + Seek> TiffFile<R> {
    pub fn new(mut file: R) -> Result<Self> {
        let mut start = [0; 4];
        file.read_exact(&mut start).map_err(damaged)?;
        require!(is_tiff(&start), "this is not a TIFF file");
        let length = file.seek(SeekFrom::End(0)).map_err(damaged)?;
        let mut directories = Directories {
            file: &mut file,
            length,
            is_big_endian: start[0] == b'M',
            word: if start.contains(&43) { 8 } else { 4 },
        };
        let pages = directories.interpretations().map_err(damaged)?;
        require!(!pages.is_empty(), "the TIFF has no page");
        file.rewind().map_err(damaged)?;

        // The decoder hands over the samples of a palette or a mask if it takes them for grey.
        let refused = pages
            .iter()
            .filter(|page| matches!(page.value, PALETTE | MASK));
        let file = AsGrey {
            file,
            position: 0,
            changed: refused.map(|page| page.at).collect(),
        };
        // Our own limits are checked before any samples are read.
        let decoder = Decoder::new(file).map_err(unreadable)?;
        Ok(Self {
            decoder: decoder.with_limits(Limits::unlimited()),
            pages: pages.iter().map(|page| page.value).collect(),
            length,
        })
    }

    pub fn size(&mut self) -> Result<[usize; 2]> {
        let (width, height) = self.decoder.dimensions().map_err(unreadable)?;
        Ok([width as usize, height as usize])
    }

    /// The first number of a tag.
    pub fn number(&mut self, tag: Tag) -> Option<u16> {
        let numbers = self.decoder.find_tag_unsigned_vec::<u16>(tag).ok()??;
        numbers.first().copied()
    }

    pub fn text(&mut self, tag: Tag) -> String {
        self.decoder.get_tag_ascii_string(tag).unwrap_or_default()
    }

    pub fn bits(&mut self) -> usize {
        self.number(Tag::BitsPerSample).unwrap_or(1).into()
    }

    pub fn bands(&mut self) -> usize {
        self.number(Tag::SamplesPerPixel).unwrap_or(1).into()
    }

    pub fn has_colour(&self) -> bool {
        self.pages[0] > GREY.into()
    }

    /// Whether its samples are measurements and not colours: signed, or floats that are not RGB.
    pub fn is_measured(&mut self) -> bool {
        const UNSIGNED: u16 = 1;
        self.number(Tag::SampleFormat)
            .is_some_and(|format| format != UNSIGNED)
            && !self.has_colour()
    }

    /// The bytes that each strip or tile takes in the file. A sparse file leaves some out.
    fn chunk_bytes(&mut self) -> Result<Vec<u64>> {
        let tag = match self.decoder.get_chunk_type() {
            ChunkType::Strip => Tag::StripByteCounts,
            ChunkType::Tile => Tag::TileByteCounts,
        };
        self.decoder.get_tag_u64_vec(tag).map_err(unreadable)
    }

    /// Refuses a page that claims more samples than a file of this length can hold.
    pub fn check_length(&mut self) -> Result<()> {
        let [width, height] = self.size()?;
        check_size([width, height])?;
        let compression = self.number(Tag::Compression).unwrap_or(1);
        let most_ratio: f64 = match CompressionMethod::from_u16_exhaustive(compression) {
            CompressionMethod::None => 1.0,
            CompressionMethod::PackBits => 128.0,
            CompressionMethod::Deflate | CompressionMethod::OldDeflate => 1100.0,
            CompressionMethod::LZW => 4096.0,
            _ => 65_536.0,
        };

        let chunks = self.chunk_bytes()?;
        let (across, down) = self.decoder.chunk_dimensions();
        let chunk_cells = match self.decoder.get_chunk_type() {
            ChunkType::Strip => (width * height) as f64 / chunks.len() as f64,
            ChunkType::Tile => f64::from(across) * f64::from(down),
        };
        let stored = chunks.iter().filter(|&&bytes| bytes > 0).count();
        require!(stored > 0, "no cell of the TIFF has a value");

        // The last strip may be nearly empty, so half of the estimate is enough.
        let is_planar = self.number(Tag::PlanarConfiguration) == Some(2);
        let bands = if is_planar { 1 } else { self.bands() };
        let bytes = stored as f64 * chunk_cells * (bands * self.bits()) as f64 / 8.0;
        if bytes / 2.0 > most_ratio * self.length as f64 {
            return Err(damaged(format!(
                "it is too short for {width} x {height} cells"
            )));
        }
        Ok(())
    }

    /// One band of the page, counted from 0, with NaN where a sparse file has no samples.
    pub fn band(&mut self, band: usize) -> Result<Grid<f32>> {
        self.check_length()?;
        let [width, height] = self.size()?;
        let bits = self.bits();
        require!(
            matches!(bits, 8 | 16 | 32 | 64) || (matches!(bits, 1 | 2 | 4) && self.bands() == 1),
            "it has {bits} bits a sample; convert it with `gdal_translate -ot Float32 IN.tif OUT.tif`"
        );
        let (across, down) = self.decoder.chunk_dimensions();
        let [across, down] = [across as usize, down as usize];
        let columns = width.div_ceil(across);
        let count = columns * height.div_ceil(down);

        // Bands either have chunks of their own, or take turns within each chunk.
        let chunk_bytes = self.chunk_bytes()?;
        let is_planar = chunk_bytes.len() > count;
        let first_chunk = if is_planar { band * count } else { 0 };
        let first_sample = if is_planar { 0 } else { band };
        let stride = if is_planar { 1 } else { self.bands() };

        let mut grid = Grid::filled(width, height, f32::NAN);
        for nth in 0..count {
            let index = first_chunk + nth;
            if chunk_bytes.get(index).is_none_or(|&bytes| bytes == 0) {
                continue;
            }
            let corner = [nth % columns * across, nth / columns * down];
            let chunk_width = across.min(width - corner[0]);
            let chunk_height = down.min(height - corner[1]);
            let decoded = self.decoder.read_chunk(index as u32).map_err(unreadable)?;
            let samples = as_floats(decoded, bits, chunk_width);
            if samples.len() < chunk_width * chunk_height * stride || first_sample >= stride {
                return Err(damaged("a part of it has too few samples"));
            }
            let chunk = Grid::from_fn(chunk_width, chunk_height, |x, y| {
                samples[(y * chunk_width + x) * stride + first_sample]
            });
            grid.paste(corner, &chunk);
        }
        Ok(grid)
    }
}

/// The samples of a chunk whose rows have `width` cells.
fn as_floats(chunk: DecodingResult, bits: usize, width: usize) -> Vec<f32> {
    macro_rules! convert {
        ($($kind:ident),*) => {
            match chunk {
                DecodingResult::U8(bytes) if bits < 8 => unpack(&bytes, bits, width),
                DecodingResult::F32(cells) => cells,
                DecodingResult::F16(cells) => cells.into_iter().map(f32::from).collect(),
                $(DecodingResult::$kind(cells) => {
                    cells.into_iter().map(|cell| cell as f32).collect()
                })*
            }
        };
    }
    convert!(F64, U8, U16, U32, U64, I8, I16, I32, I64)
}

/// Samples of less than a byte. The first is in the highest bits, and each row starts a new byte.
fn unpack(bytes: &[u8], bits: usize, width: usize) -> Vec<f32> {
    let mut samples = Vec::new();
    for row in bytes.chunks_exact((width * bits).div_ceil(8)) {
        let sample = |x: usize| row[x * bits / 8] << (x * bits % 8) >> (8 - bits);
        samples.extend((0..width).map(|x| f32::from(sample(x))));
    }
    samples
}
