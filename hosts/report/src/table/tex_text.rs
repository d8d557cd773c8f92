//! Any text as LaTeX that pdflatex takes with no package.

/// Beyond these and Latin-1, the standard fonts lack letters.
const ACCENTED: &str = "ĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž";
/// From α on. An omicron is an o.
const SMALL_GREEK: [&str; 25] = [
    r"\alpha",
    r"\beta",
    r"\gamma",
    r"\delta",
    r"\varepsilon",
    r"\zeta",
    r"\eta",
    r"\theta",
    r"\iota",
    r"\kappa",
    r"\lambda",
    r"\mu",
    r"\nu",
    r"\xi",
    "o",
    r"\pi",
    r"\rho",
    r"\varsigma",
    r"\sigma",
    r"\tau",
    r"\upsilon",
    r"\varphi",
    r"\chi",
    r"\psi",
    r"\omega",
];
const SYMBOLS: [(char, &str); 24] = [
    ('Γ', r"\Gamma"),
    ('Δ', r"\Delta"),
    ('Θ', r"\Theta"),
    ('Λ', r"\Lambda"),
    ('Ξ', r"\Xi"),
    ('Π', r"\Pi"),
    ('Σ', r"\Sigma"),
    ('Φ', r"\Phi"),
    ('Ψ', r"\Psi"),
    ('Ω', r"\Omega"),
    ('µ', r"\mu"),
    ('ϵ', r"\epsilon"),
    ('−', "-"),
    ('±', r"\pm"),
    ('×', r"\times"),
    ('·', r"\cdot"),
    ('≤', r"\leq"),
    ('≥', r"\geq"),
    ('≈', r"\approx"),
    ('∞', r"\infty"),
    ('→', r"\rightarrow"),
    ('…', r"\ldots"),
    ('²', "^2"),
    ('³', "^3"),
];

fn in_math(letter: char) -> Option<&'static str> {
    let greek = (letter as usize).checked_sub('α' as usize).and_then(|index| SMALL_GREEK.get(index).copied());
    greek.or_else(|| SYMBOLS.iter().find(|(symbol, _)| *symbol == letter).map(|(_, command)| *command))
}

/// With each letter that cannot be printed spelt in ASCII, so that its width can be told.
pub fn printable(text: &str) -> String {
    let letter = |letter: char| match letter {
        _ if letter.is_control() => " ".to_owned(),
        _ if letter.is_ascii() || ACCENTED.contains(letter) || in_math(letter).is_some() => {
            letter.to_string()
        }
        'À'..='ÿ' if !"ÐðÞþ÷".contains(letter) => letter.to_string(),
        _ => deunicode::deunicode_char(letter).unwrap_or("?").replace(char::is_control, " "),
    };
    text.chars().map(letter).collect()
}

pub fn escaped(text: &str) -> String {
    let letter = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // At the start of a row, these would be read as arguments of the line break before.
        '[' | '*' => format!("{{{letter}}}"),
        _ => in_math(letter).map_or(letter.to_string(), |command| format!("${command}$")),
    };
    printable(text).chars().map(letter).collect::<String>().replace("--", "-{}-")
}
