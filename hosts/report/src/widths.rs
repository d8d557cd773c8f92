//! How wide text is, without a font at hand.

/// In ems of Computer Modern at 8 pt, rounded up. Other serif fonts are narrower.
pub fn ems(text: &str) -> f64 {
    let width = |letter: char| match letter {
        'i' | 'l' | '.' | ',' | ':' | ';' | '!' | '[' | ']' | '|' | '\'' => 0.3,
        'f' | 'j' | ' ' | '-' => 0.36,
        'r' | 's' | 't' | '(' | ')' | 'I' | '_' => 0.42,
        'c' | 'e' | 'z' => 0.48,
        '0'..='9' | 'a' | 'g' | 'o' | '/' => 0.54,
        'm' | '%' => 0.89,
        'w' => 0.77,
        'a'..='z' => 0.6,
        'M' | 'W' => 1.1,
        _ if letter.is_ascii() => 0.84,
        _ => 1.1,
    };
    text.chars().map(width).sum()
}

/// `text` in pieces of at most `most` ems, each as long as can be. They end after a space or the like where there is one.
pub fn wrapped(text: &str, most: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    let words = text.split_inclusive([' ', '_', '-', '/']);
    let pieces = words.flat_map(|word| match ems(word) > most {
        true => word.chars().map(String::from).collect(),
        false => vec![word.to_owned()],
    });
    for piece in pieces {
        match lines.last_mut().filter(|line| line.is_empty() || ems(line) + ems(piece.trim_end()) <= most) {
            Some(line) => line.push_str(&piece),
            None => lines.push(piece),
        }
    }
    lines
}
