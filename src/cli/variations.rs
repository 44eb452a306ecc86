//! `--variations`, which `infer` and `generate` share.

use super::{output::Destination, print::print_notes, progress};
use crate::base::{
    error::{Result, require, within},
    files::{self, Staged},
    notes::Notes,
};
use crate::design::Design;
use crate::formats::{png, sheet};
use crate::pipeline::{
    Planner,
    variations::{MOST_VARIATIONS, Variation},
};
use crate::settings::{self, ALL, Request, Settings};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Variations {
    /// In place of a terrain, write NAME.variations.png, a sheet of so many different islands, and
    /// for each a file for --settings. -o FILE.png names the sheet
    #[arg(long = "variations", value_name = "N", conflicts_with_all = ["masks", "preview"])]
    pub count: Option<usize>,
}

impl Variations {
    /// The name of the sheet for an input, which lies in `folder` unless the user has named it.
    pub fn sheet(destination: &Destination, input: &Path, folder: &Path) -> Result<PathBuf> {
        require!(
            destination.outputs.len() <= 1,
            "--variations writes one sheet, so give -o only once"
        );
        let stem = input.file_stem().unwrap_or_default().display();
        let usual = folder.join(format!("{stem}.variations.png"));
        let sheet = destination.outputs.first().cloned().unwrap_or(usual);
        files::expect_extension(&sheet, &["png"])?;
        Ok(sheet)
    }
}

/// Makes the variations of a design, and writes and lists their files.
pub(super) fn write(
    planner: &mut Planner,
    (design, input): (&Design, &Path),
    request: &Request,
    count: usize,
    usual_sheet: &Path,
) -> Result<()> {
    within("--variations", count, 1, MOST_VARIATIONS)?;
    files::check_outputs(&[usual_sheet.to_owned()], &request.files_with(input))?;
    let mut notes = Notes::default();
    let variations = progress::with_bar(true, |progress| {
        planner.variations(design, request, count, progress, &mut notes)
    });
    print_notes(notes.about(input));

    let mut pictures = Vec::new();
    let mut texts = Vec::new();
    for (
        nth,
        Variation {
            settings,
            mut picture,
        },
    ) in variations?.into_iter().enumerate()
    {
        sheet::number(&mut picture, nth + 1);
        pictures.push(picture);
        texts.push(settings::to_text(&with_full_paths(settings)?)?);
    }

    // The user may have picked one and edited it, so no file with other content is replaced.
    let name_of = |sheet: &Path, nth: usize| sheet.with_extension(format!("{:02}.toml", nth + 1));
    let is_free = |sheet: &PathBuf| {
        let holds = |(nth, text): (usize, &String)| {
            let path = name_of(sheet, nth);
            !path.exists() || files::read_text(&path).is_ok_and(|found| found == *text)
        };
        (!sheet.exists() || sheet::is_sheet(sheet)) && texts.iter().enumerate().all(holds)
    };
    let sheet_path = files::numbered(usual_sheet)
        .find(is_free)
        .expect("the numbers do not end");
    if sheet_path != usual_sheet {
        let [usual, chosen] = [usual_sheet, &sheet_path].map(Path::display);
        note!(
            "note: {usual} or its settings hold something else, and are left alone; ours is {chosen}"
        );
    }

    let mut paths = vec![sheet_path.clone()];
    paths.extend((0..count).map(|nth| name_of(&sheet_path, nth)));
    let mut staged = Staged::default();
    staged.create_folders(&paths)?;
    let sheet = sheet::arrange(&pictures, (count as f32).sqrt().ceil() as usize);
    staged.add(&sheet_path, |out| png::rgb(out, &sheet, png::Effort::Fast))?;
    for (path, text) in paths[1..].iter().zip(&texts) {
        staged.add_bytes(path, text.as_bytes())?;
    }
    staged.commit()?;
    for path in paths {
        say!("{}", path.display());
    }
    Ok(())
}

/// Names in a settings file start from its own folder, which need not be the current one.
fn with_full_paths(mut settings: Settings) -> Result<Settings> {
    for setting in ALL {
        let value = settings.get(setting.name).unwrap_or_default();
        if let Some(name) = value.as_str().filter(|name| setting.names_file(name)) {
            let path = std::path::absolute(name).unwrap_or(name.into());
            settings.set(setting.name, path.display().to_string().into())?;
        }
    }
    Ok(settings)
}
