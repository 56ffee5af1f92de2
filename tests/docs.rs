//! Every `console` block of the manual runs, and prints what the manual says. In the output, `[..]`
//! stands for any text. With `GMACHINE_REWRITE_DOCS` set, the manual is brought up to date instead.
//!
//! `trycmd` would do, but it turns the backslashes of λ-terms into slashes.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

fn run(command: &str) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_gmachine")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; {command}")])
        .env("PATH", path)
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

fn fits(shown: &str, output: &str) -> bool {
    match shown.split_once("[..]") {
        Some((start, end)) => output.starts_with(start) && output.ends_with(end),
        None => shown == output,
    }
}

/// The page as it would be if it were true.
fn corrected(page: &str, commands: &mut usize) -> String {
    let mut parts = page.split("```console\n");
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (block, rest) = part.split_once("```").unwrap();
        text += "```console\n";
        for example in block.split("$ ").skip(1) {
            let (command, shown) = example.split_once('\n').unwrap();
            let output = run(command);
            text += &format!("$ {command}\n{}", if fits(shown, &output) { shown } else { &output });
            *commands += 1;
        }
        text += &format!("```{rest}");
    }
    text
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages.chain(["README.md", "CHANGELOG.md"].map(PathBuf::from))
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        kept.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let mut broken = Vec::new();
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has =
                |text: String| text.lines().any(|it| it.starts_with('#') && anchor(it) == heading);
            if !target.exists()
                || !heading.is_empty() && !std::fs::read_to_string(target).is_ok_and(has)
            {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_manual_is_true() {
    let mut commands = 0;
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        let corrected = corrected(&page, &mut commands);
        if std::env::var_os("GMACHINE_REWRITE_DOCS").is_some() {
            std::fs::write(&path, corrected).unwrap();
        } else {
            let wrong =
                page.lines().zip(corrected.lines()).find(|(shown, true_line)| shown != true_line);
            assert!(page == corrected, "{}: {wrong:#?}", path.display());
        }
    }
    assert!(commands > 10);
}
