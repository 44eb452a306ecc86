//! PNG output, with no gamma or colour chunk that an engine might apply to heights.

use super::samples::SampleRange;
use crate::base::{
    field::{Grid, Region, Rgb},
    files::Staged,
};
use png::{BitDepth, ColorType, DeflateCompression, Filter};
use std::{
    fs::File,
    io::{self, BufReader, Write},
    path::Path,
};

/// The keyword of the text chunk that holds our own JSON.
const NOTE_KEYWORD: &str = "islandgen";

/// The standard text chunk that names the program, by which we know our previews and masks.
const SIGNATURE: [&str; 2] = ["Software", "islandgen"];

/// How hard to compress.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// Huffman codes and runs only, at several hundred megabytes a second.
    Fast,
    /// Real deflate, for pictures that are kept and shared.
    Small,
}

/// All of a file but its samples.
struct Header<'a> {
    size: [usize; 2],
    colour: ColorType,
    depth: BitDepth,
    palette: &'a [Rgb],
    note: Option<&'a str>,
    is_signed: bool,
    effort: Effort,
}

impl Header<'_> {
    fn new(size: [usize; 2], colour: ColorType) -> Self {
        Self {
            size,
            colour,
            depth: BitDepth::Eight,
            palette: &[],
            note: None,
            is_signed: false,
            effort: Effort::Fast,
        }
    }

    fn write(&self, out: impl Write, samples: &[u8]) -> io::Result<()> {
        let mut writer = self.begin(out).map_err(as_io)?;
        writer.write_image_data(samples).map_err(as_io)?;
        writer.finish().map_err(as_io)
    }

    fn begin<W: Write>(&self, out: W) -> Result<png::Writer<W>, png::EncodingError> {
        let mut encoder = png::Encoder::new(out, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(self.colour);
        encoder.set_depth(self.depth);
        if self.colour == ColorType::Indexed {
            encoder.set_palette(self.palette.as_flattened());
        }
        if let Some(note) = self.note {
            encoder.add_text_chunk(NOTE_KEYWORD.into(), note.into())?;
        }
        if self.is_signed {
            encoder.add_text_chunk(SIGNATURE[0].into(), SIGNATURE[1].into())?;
        }
        let (compression, filter) = match self.effort {
            Effort::Fast => (DeflateCompression::FdeflateUltraFast, Filter::Up),
            Effort::Small => (DeflateCompression::Level(4), Filter::Adaptive),
        };
        encoder.set_deflate_compression(compression);
        encoder.set_filter(filter);
        encoder.write_header()
    }
}

/// The kind of an I/O error is kept, since it tells a full disk from other failures.
fn as_io(error: png::EncodingError) -> io::Error {
    match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

/// Heights as 16-bit grey. They are encoded a row at a time, as a huge terrain leaves no memory for
/// a copy.
pub(crate) fn heights(out: impl Write, heights: &Grid<f32>, range: SampleRange) -> io::Result<()> {
    const CHUNK_BYTES: usize = 1 << 20;

    let header = Header {
        depth: BitDepth::Sixteen,
        ..Header::new(heights.size(), ColorType::Grayscale)
    };
    let mut writer = header.begin(out).map_err(as_io)?;
    let mut rows = writer.stream_writer_with_size(CHUNK_BYTES).map_err(as_io)?;
    for row in heights.cells.chunks(heights.width) {
        let sample = |&metres: &f32| range.sample(metres).to_be_bytes();
        let samples: Vec<[u8; 2]> = row.iter().map(sample).collect();
        rows.write_all(samples.as_flattened())?;
    }
    rows.finish().map_err(as_io)?;
    writer.finish().map_err(as_io)
}

/// 16-bit grey from big-endian samples, perhaps with a [`note`].
pub(crate) fn grey16(
    out: impl Write,
    size: [usize; 2],
    samples: &[[u8; 2]],
    note: Option<&str>,
) -> io::Result<()> {
    let header = Header {
        depth: BitDepth::Sixteen,
        note,
        ..Header::new(size, ColorType::Grayscale)
    };
    header.write(out, samples.as_flattened())
}

/// The pixels of a preview or a mask.
pub(crate) enum Pixels {
    Grey(Grid<u8>),
    /// Big-endian.
    Grey16(Grid<[u8; 2]>),
    Colour(Grid<Rgb>),
    /// Four bytes, which a PNG holds as red, green, blue and alpha.
    Words(Grid<[u8; 4]>),
    Regions(Grid<Region>),
}

impl Pixels {
    pub fn window(&self, corner: [usize; 2], size: [usize; 2]) -> Self {
        match self {
            Self::Grey(grid) => Self::Grey(grid.window(corner, size)),
            Self::Grey16(grid) => Self::Grey16(grid.window(corner, size)),
            Self::Colour(grid) => Self::Colour(grid.window(corner, size)),
            Self::Words(grid) => Self::Words(grid.window(corner, size)),
            Self::Regions(grid) => Self::Regions(grid.window(corner, size)),
        }
    }

    /// Writes a file that [`is_signed`].
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let signed = |size, colour| Header {
            is_signed: true,
            ..Header::new(size, colour)
        };
        match self {
            Self::Grey(grid) => signed(grid.size(), ColorType::Grayscale).write(out, &grid.cells),
            Self::Grey16(grid) => {
                let mut header = signed(grid.size(), ColorType::Grayscale);
                header.depth = BitDepth::Sixteen;
                header.write(out, grid.cells.as_flattened())
            }
            Self::Colour(grid) => {
                signed(grid.size(), ColorType::Rgb).write(out, grid.cells.as_flattened())
            }
            Self::Words(grid) => {
                signed(grid.size(), ColorType::Rgba).write(out, grid.cells.as_flattened())
            }
            Self::Regions(grid) => {
                let palette = Region::ALL.map(|region| region.colour(0.0));
                let mut header = signed(grid.size(), ColorType::Indexed);
                header.palette = &palette;
                header.write(out, &grid.map(|region| region as u8).cells)
            }
        }
    }
}

fn open(path: &Path) -> Option<png::Reader<BufReader<File>>> {
    png::Decoder::new(BufReader::new(File::open(path).ok()?))
        .read_info()
        .ok()
}

/// Writes a picture that [`is_signed`] knows again.
pub(crate) fn save_signed(path: &Path, picture: Grid<Rgb>) -> crate::base::error::Result<()> {
    let mut staged = Staged::default();
    staged.create_folders(&[path.to_owned()])?;
    staged.add(path, |out| Pixels::Colour(picture).write(out))?;
    staged.commit()
}

/// Whether a file is a preview, a mask or a render of ours.
pub(crate) fn is_signed(path: &Path) -> bool {
    open(path).is_some_and(|reader| {
        let mut chunks = reader.info().uncompressed_latin1_text.iter();
        chunks.any(|chunk| [chunk.keyword.as_str(), chunk.text.as_str()] == SIGNATURE)
    })
}

/// The size of a PNG, and the samples of its first row.
pub(crate) fn first_row(path: &Path) -> Option<((u32, u32), Vec<u8>)> {
    let mut reader = open(path)?;
    let size = reader.info().size();
    Some((size, reader.next_row().ok()??.data().to_vec()))
}

pub(crate) fn rgb(out: impl Write, picture: &Grid<Rgb>, effort: Effort) -> io::Result<()> {
    rgb_with_note(out, picture, effort, None)
}

pub(crate) fn rgb_with_note(
    out: impl Write,
    picture: &Grid<Rgb>,
    effort: Effort,
    note: Option<&str>,
) -> io::Result<()> {
    let header = Header {
        effort,
        note,
        ..Header::new(picture.size(), ColorType::Rgb)
    };
    header.write(out, picture.cells.as_flattened())
}

pub(crate) fn indexed(out: impl Write, indices: &Grid<u8>, palette: &[Rgb]) -> io::Result<()> {
    let header = Header {
        palette,
        ..Header::new(indices.size(), ColorType::Indexed)
    };
    header.write(out, &indices.cells)
}

/// A label map with one subsidence throughout.
pub(crate) fn labels(out: impl Write, regions: &Grid<Region>, subsidence: f32) -> io::Result<()> {
    rgb(
        out,
        &regions.map(|region| region.colour(subsidence)),
        Effort::Fast,
    )
}

/// Writes one picture to a file, whole or not at all.
pub(crate) fn save(
    path: &Path,
    picture: &Grid<Rgb>,
    effort: Effort,
) -> crate::base::error::Result<()> {
    let mut staged = Staged::default();
    staged.create_folders(&[path.to_owned()])?;
    staged.add(path, |out| rgb(out, picture, effort))?;
    staged.commit()
}

/// The text that we stored in a file, if it is a PNG and has any.
pub(crate) fn note(path: &Path) -> Option<String> {
    let mut reader = open(path)?;
    note_in(reader.info()).or_else(|| {
        // Some editors keep the text but move it behind the pixels.
        reader.finish().ok()?;
        note_in(reader.info())
    })
}

/// An editor may also have changed the kind of the chunk.
fn note_in(info: &png::Info) -> Option<String> {
    let plain = info
        .uncompressed_latin1_text
        .iter()
        .find(|chunk| chunk.keyword == NOTE_KEYWORD);
    let compressed = info
        .compressed_latin1_text
        .iter()
        .find(|chunk| chunk.keyword == NOTE_KEYWORD);
    let unicode = info
        .utf8_text
        .iter()
        .find(|chunk| chunk.keyword == NOTE_KEYWORD);
    plain
        .map(|chunk| chunk.text.clone())
        .or_else(|| compressed?.get_text().ok())
        .or_else(|| unicode?.get_text().ok())
}

/// Rounds to the nearest 16-bit sample.
pub(crate) fn sample(level: f32) -> u16 {
    // Adding 2²³ leaves the rounded integer in the low bits, which vectorises where `as` does not.
    (level.clamp(0.0, 65_535.0) + 8_388_608.0).to_bits() as u16
}
