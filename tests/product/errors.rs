//! Bad input gets one clear message, and leaves nothing behind.

use crate::workspace::*;

#[test]
fn bad_options_are_named() {
    let workspace = Workspace::with(&["examples/lagoon.png", "examples/atoll.toml"]);
    for (arguments, expected) in [
        ("generate atoll.toml --size 15", "from 16 to 16385"),
        ("generate atoll.toml --size 16386", "from 16 to 16385"),
        ("generate atoll.toml --subsidence -0.1", "--subsidence"),
        ("generate atoll.toml --detail nan", "detail"),
        ("generate atoll.toml --extent 0", "`--extent` is 0"),
        ("generate atoll.toml -o good.png -o bad.gif", "bad.gif"),
        ("generate atoll.toml -o a.png --labels a.png", "two outputs"),
        (
            "generate atoll.toml --size 16 --tiles 20 -o new/t.png",
            "too few",
        ),
        (
            "generate atoll.toml --size 16 -o new/t.png --preview atoll.toml/p.png",
            "atoll.toml",
        ),
        ("generate missing.toml", "missing.toml"),
        ("generate lagoon.png", "not UTF-8"),
        (
            "infer lagoon.png -o ./lagoon.png",
            "would overwrite an input",
        ),
        ("infer lagoon.png --peak -5", "peak"),
        ("infer lagoon.png --age 1.5", "`--age` is 1.5"),
        ("infer lagoon.png --age nan", "--age"),
        ("infer lagoon.png missing.png", "missing.png"),
        ("infer lagoon.png atoll.toml -o x.png", "--out-dir"),
        ("infer atoll.toml", "islandgen generate"),
        ("reef atoll.toml", "islandgen generate"),
        ("reef lagoon.png --z-scale 0", "--z-scale"),
        ("infer *.gif", "no file matches"),
        ("dataset --count 0", "--count"),
        ("dataset --count 5 --shard 3/3", "I/N"),
        ("dataset --count 5 --recipe natrual", "no recipe"),
        ("train --data nowhere", "not a dataset"),
        ("train --resume", "no run to resume"),
        ("train --batch 0", "--batch"),
        ("train --stream --mix 1,2", "2 weights for 1 sources"),
        ("train --stream --mix 0", "above 0"),
        ("eval", "not a dataset"),
        ("reef lagoon.png", "colour picture"),
        ("render atoll.toml -o x.png --fov 0", "--fov"),
        ("grow kelp", "staghorn"),
        ("populate atoll.toml -o x.obj", ".glb"),
        ("populate lagoon.png -o x.glb --age -1", "--age"),
    ] {
        workspace.refuses(arguments, expected);
    }
}

#[test]
fn cut_off_files_are_refused() {
    let workspace = Workspace::with(&["examples/lagoon.png", "examples/atoll.toml"]);
    let outputs = "-o t.tif -o t.exr -o t.npy -o t.r16 -o t.png";
    workspace.run(&format!(
        "generate atoll.toml --size 64 --subsidence 0 {outputs}"
    ));
    for (command, name, expected) in [
        ("reef", "t.tif", "cut off"),
        ("reef", "t.exr", "damaged"),
        ("reef", "t.npy", "cut off"),
        ("reef", "t.r16", "cut off"),
        ("reef", "t.png", "cut off"),
        ("infer", "lagoon.png", "cut off"),
    ] {
        workspace.write(name, &workspace.read(name)[..700]);
        workspace.refuses(&format!("{command} {name}"), expected);
    }
}

#[test]
fn oversized_files_are_refused() {
    let workspace = Workspace::with(&["examples/atoll.toml"]);
    workspace.save("wide.png", &image::RgbImage::new(16_385, 1));
    workspace.refuses("infer wide.png", "the limit is 16384");
    workspace.write("huge.toml", "#".repeat(5 << 20));
    workspace.refuses("generate huge.toml", "4 MiB");
    let storm = "[[wind]]\npoints = [[0, 0], [1, 1]]\n".repeat(257);
    workspace.write("stormy.toml", workspace.text("atoll.toml") + &storm);
    workspace.refuses("generate stormy.toml", "the limit is 256");
}
