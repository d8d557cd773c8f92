//! However a text file was saved, it reads the same. That holds for instances, fronts, configs and studies.

use std::io::Write;

use bittp_files::read_instance_from;
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn saved_in_every_way(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let (head, tail) = text.as_bytes().split_at(text.len() / 2);
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 LE", wide(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", wide(&marked, u16::to_be_bytes)),
        ("Windows-1251 in a comment", [b"# \xc7\xe0\xe4\xe0\xf7\xe0\n", text.as_bytes()].concat()),
        ("DOS", format!("{windows}\x1a").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("no final line end", text.trim_end().into()),
        ("blank lines", format!("\n \n{}", text.replace('\n', "\n\t\n\n")).into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("gzip", gzip(text.as_bytes())),
        ("gzip in two parts", [gzip(head), gzip(tail)].concat()),
        ("gzip of UTF-16", gzip(&wide(&marked, u16::to_le_bytes))),
    ]
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_was_saved() {
    let study =
        "instances = ['t.ttp']\nbounds = [14, 20, 9]\n[[contenders]]\nname = 'Müller'\nfront = 't.f'\n";
    let files = [
        (
            "t.ttp",
            TRIANGLE.replace("triangle", "Dreieck-ä"),
            "convert t.ttp t.x --format objectives --out got",
            "got",
        ),
        ("t.x", "1 2 3\n0 0\n\n1 2 3\n0 1\n".into(), "convert t.ttp t.x --format brackets --out got", "got"),
        ("t.f", "14 0\n14.5 7\n".into(), "score t.f --bounds 14,20,9 --json", ""),
        ("t.toml", "# größer\nseed = 7\n[sampler]\ntype = 'tabu'\n".into(), "config --config t.toml", ""),
        ("study.toml", study.into(), "compare study.toml --out study", "study/results.csv"),
    ];
    let desk = Desk::new();
    files.iter().for_each(|(name, text, ..)| desk.write(name, text));
    for (name, text, command, written) in &files {
        let result = || {
            desk.run(command).succeeds()
                + &if written.is_empty() { String::new() } else { desk.read(written) }
        };
        let clean = result();
        for (way, bytes) in saved_in_every_way(text) {
            desk.write(name, bytes);
            assert_eq!(result(), clean, "{name} as {way}");
        }
    }
    for (way, bytes) in saved_in_every_way(&files[0].1) {
        assert_eq!(read_instance_from("file", &mut &bytes[..]).unwrap().name(), "Dreieck-ä", "{way}");
    }
}

#[test]
fn stray_bytes_do_no_harm_except_in_a_name_that_is_used() {
    let desk = Desk::new();
    let run = |name: &str, text: &str, command: &str| {
        // Latin-1, which Windows-1252 shares.
        desk.write(name, text.chars().map(|letter| letter as u8).collect::<Vec<u8>>());
        desk.run(command)
    };
    let (solve, config) = ("solve t.ttp --dry-run", "config --config t.toml");
    for outcome in [
        run("t.ttp", &format!("Größe\nCOMMENT: ä\n{TRIANGLE}"), solve),
        run("t.toml", "# größer\nseed = 7 # it's größer\n", config),
    ] {
        assert!(outcome.status == 0 && !outcome.stderr.contains("warning"), "{outcome:?}");
    }
    let fix = "save the file as UTF-8";
    run("t.ttp", &TRIANGLE.replace("triangle", "Dreieck-ä"), solve).fails(2, &["t.ttp:1:", fix]);
    run("t.toml", "seed = 1\nsampler.type = \"#1 größer\"\n", config).fails(2, &["t.toml:2:", fix]);
    run("f", "time,profit\n1\u{a0}400,0\n", "score f").fails(2, &["f:2:", fix]);
}

#[test]
fn errors_count_lines_as_an_editor_does() {
    for line_end in ["\n", "\r\n", "\r"] {
        // So long that a line end falls across two of the reader's buffers.
        let text = format!("#\n{}{}", "\n".repeat(70_000), TRIANGLE.replace("3 0 4", "3 0 x"))
            .replace('\n', line_end);
        assert!(parse_instance("file", &text).unwrap_err().to_string().starts_with("file:70013: y is `x`"));
    }
}

#[test]
fn an_instance_can_come_from_standard_input() {
    let desk = Desk::new();
    desk.solve("example.ttp", "--rounds 1");
    desk.write("example.ttp.gz", gzip(desk.read("example.ttp").as_bytes()));
    let piped = |arguments: &str, name: &str| {
        Outcome::of(desk.command(arguments).stdin(std::fs::File::open(desk.path(name)).unwrap()))
    };
    piped("solve - --rounds 1", "example.ttp.gz").succeeds();
    desk.run("solve example.ttp.gz --rounds 1").succeeds();
    for run in ["stdin-1", "example-1"] {
        assert_eq!(desk.read(&format!("runs/{run}/front.x")), desk.read("out/front.x"));
    }
    piped("verify - out/front.x out/front.f", "example.ttp").succeeds();
    piped("solve -", "empty.conf").fails(2, &["standard input: the header has no `DIMENSION`"]);
}

#[test]
fn what_is_not_whole_text_is_refused() {
    let (desk, packed) = (Desk::new(), gzip(TRIANGLE.as_bytes()));
    let mut damaged = packed.clone();
    damaged[packed.len() - 6] ^= 1;
    let utf32: Vec<u8> =
        format!("\u{feff}{TRIANGLE}").chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect();
    let unmarked: Vec<u8> = TRIANGLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases: [(&[u8], &str); 9] = [
        (&unmarked, "file:1: holds a zero byte, so it is not UTF-8"),
        (b"\n\n\n<!DOCTYPE html>\n<html lang=en>", "file: is a web page"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 12", "git lfs pull"),
        (&packed[..packed.len() / 2], "file: is cut off or damaged"),
        (&packed[..packed.len() - 3], "file: is cut off or damaged"),
        (&damaged, "file: is cut off or damaged"),
        (b"PK\x03\x04\x14\0", "file: is an archive or a spreadsheet"),
        (b"DIMENSION: 3\n\0\0\0", "file:2: holds a zero byte"),
        (&utf32, "file:1: holds a zero byte"),
    ];
    for (bytes, expected) in cases {
        desk.write("file", bytes);
        desk.run("solve file").fails(2, &[expected]);
    }
    desk.run("solve absent").fails(2, &["absent: cannot be read"]);
    desk.run("solve .").fails(2, &[".: cannot be read"]);
}

#[test]
fn more_than_a_gibibyte_is_refused_unread() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("sparse")).unwrap().set_len((1 << 30) + 1).unwrap();
    desk.run("solve sparse").fails(2, &["sparse: holds more than 1 GiB"]);
}
