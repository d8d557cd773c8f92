//! Solutions as text with labels or sections. TSPLIB's tour files, which LKH writes, are such text.

use super::entry::{Entry, Form, PendingTour};
use super::labels::{Labelled, labelled};
use super::lines;
use super::records::{self, BRACKETS};
use crate::fields::entries;
use crate::names::{Named, PACKING, PROFIT, SCORE, TIME, TOUR, is_lone_number, is_one_of};
use crate::prelude::*;

const LABEL_THEM: &str = "write lines such as `tour: 1 3 2` and `packing: 0 1`";

/// What stands above a table's header row is its title, and the table is then read.
pub fn read(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    let (mut values, mut has_a_tour, mut first_line) = (Vec::<Labelled>::new(), false, None);
    let (mut header_without_packing, mut below_titles) = (None, BelowTitles::default());
    while let Some(line) = text.peek_line()? {
        first_line.get_or_insert(line.number);
        let found = labelled(&line);
        if !has_a_tour {
            below_titles.take(&line, found.is_empty(), &values);
        }
        if !has_a_tour && !found.is_empty() && records::is_header(line.text, &[TOUR, PACKING]) {
            return records::read_table(text, instance);
        } else if let Some(above) = values.last_mut().filter(|_| found.is_empty()) {
            above.extend(&line);
        }
        if !found.is_empty() && records::is_header(line.text, &[TOUR]) {
            header_without_packing.get_or_insert(line.number);
        }
        has_a_tour |= found.iter().any(is_a_tour);
        values.extend(found);
        text.next_line()?;
    }
    let source_name = text.source_name();
    if !values.iter().any(is_a_tour) {
        if let Some(entries) = below_titles.read(source_name, instance) {
            return entries;
        } else if let Some(line) = header_without_packing {
            let fix = format!("name one so in the header row, or {LABEL_THEM}");
            return Err(InputError::new(source_name, "there is no column `packing`", fix).at_line(line));
        } else if values.first().is_some_and(Labelled::is_tsplibs) {
            let fix = "give a file with a tour, not one with cities";
            return Err(InputError::new(source_name, "has no TOUR_SECTION", fix));
        }
        let cause = "no row names the columns `tour`, `packing`, and no line has a tour after such a label";
        let fix = format!("add a header row to a table, or {LABEL_THEM}");
        return Err(Line::at(source_name, first_line.unwrap_or(1)).error(cause, fix));
    }
    let has_packings =
        values.iter().any(|value| is_one_of(&value.name, PACKING) || value.name == "numberofitems");
    let mut reader = Reader { source_name, instance, has_packings, numbers: Numbers::default() };
    let mut entries = Vec::new();
    for group in by_solution(&values, instance) {
        entries.extend(reader.solutions(&group)?);
    }
    reader.numbers.settle().map(|()| entries)
}

/// Lists without labels, below lines such as `Tour length 71`.
#[derive(Default)]
struct BelowTitles {
    titles: Vec<Labelled>,
    /// With the titles' lines left empty, so that errors have their place.
    lists: String,
    lines: usize,
    has_labels_among_lists: bool,
}

impl BelowTitles {
    fn take(&mut self, line: &Line, is_bare: bool, above: &[Labelled]) {
        self.has_labels_among_lists |= !is_bare && self.lines > 0;
        if is_bare && (self.lines > 0 || has_a_digit(line.text)) {
            if self.lines == 0 {
                self.titles = above.to_vec();
            }
            self.lists.extend([&"\n".repeat(line.number - self.lines - 1), line.text, "\n"]);
            self.lines = line.number;
        }
    }

    /// None unless they begin with a whole tour, and no title could hold a part of the solution.
    fn read(&self, source_name: &str, instance: &Instance) -> Option<Result<Vec<Entry>>> {
        let is_a_part =
            |title: &Labelled| is_one_of(&title.name, PACKING) || !is_known(title) && has_a_list(title);
        if self.has_labels_among_lists || self.titles.iter().any(is_a_part) {
            return None;
        }
        let mut entries =
            lines::read(&mut Text::new(source_name, self.lists.as_bytes()).ok()?, instance).ok()?;
        let figures = self.titles.iter().filter(|title| is_known(title));
        let figures = Named(figures.map(|title| (title.name.clone(), title.value.as_str())).collect());
        let is_alone = entries.len() == 1;
        let first = entries
            .first_mut()
            .filter(|first| first.solution.is_ok() && (is_alone || figures.0.is_empty()))?;
        let line = Line::at(source_name, self.titles.first()?.line);
        let stated = records::stated(&line, &figures, false, &mut Numbers::default());
        Some(stated.map(|stated| first.stated.push(stated)).map(|()| entries))
    }
}

/// A title may have a count or a date.
fn has_a_list(value: &Labelled) -> bool {
    entries(&value.value).take_while(|word| value_of(word).is_some()).count() > 1
        || value.value.trim_start().starts_with(BRACKETS)
}

/// `Cities: 6` is a count, and `Path: a.ttp` a file.
fn is_a_tour(value: &Labelled) -> bool {
    let opens_a_list = |letter: char| letter.is_ascii_digit() || BRACKETS.contains(&letter);
    let starts_a_list = value.value.trim_start().starts_with(opens_a_list);
    is_one_of(&value.name, TOUR) && (value.is_a_section || starts_a_list && !is_lone_number(&value.value))
}

fn is_known(value: &Labelled) -> bool {
    is_a_tour(value) || [PACKING, TIME, PROFIT, SCORE].iter().any(|column| is_one_of(&value.name, column))
}

/// The next solution begins at the heading `Solution`, at another tour, or where a label comes again.
fn by_solution<'a>(values: &'a [Labelled], instance: &Instance) -> Vec<Vec<&'a Labelled>> {
    let (mut groups, mut group, mut has_a_tour) = (Vec::new(), Vec::<&Labelled>::new(), false);
    let mut names = Vec::new();
    for value in values {
        let counts_the_items =
            value.name == "items" && value.value.trim().parse() == Ok(instance.items().len());
        let comes_again = is_known(value) && names.contains(&&value.name);
        if counts_the_items && groups.is_empty() && !has_a_tour {
            continue;
        } else if has_a_tour && (comes_again || is_a_tour(value) || value.name == "solution") {
            groups.push(std::mem::take(&mut group));
            (has_a_tour, names) = (false, Vec::new());
        }
        has_a_tour |= is_a_tour(value);
        names.extend((is_known(value) && !names.contains(&&value.name)).then_some(&value.name));
        group.push(value);
    }
    groups.extend([group]);
    groups
}

struct Reader<'a> {
    source_name: &'a str,
    instance: &'a Instance,
    has_packings: bool,
    numbers: Numbers,
}

impl<'a> Reader<'a> {
    fn line_of(&self, value: &Labelled) -> Line<'a> {
        Line::at(self.source_name, value.line)
    }

    fn solutions(&mut self, group: &[&Labelled]) -> Result<Vec<Entry>> {
        // Of a figure that a log repeats on its way to the solution, the last counts.
        let mut known: Vec<&Labelled> = Vec::new();
        for &value in group.iter().filter(|value| is_known(value)) {
            known.retain(|earlier| earlier.name != value.name);
            known.push(value);
        }
        let named = Named(known.iter().map(|value| (value.name.clone(), value.value.as_str())).collect());
        let find =
            |column| named.list(column).and_then(|(name, _)| known.iter().find(|value| value.name == name));
        let Some(tour) = find(TOUR) else {
            let Some(stray) = known.first() else { return Ok(Vec::new()) };
            let cause = format!("`{}` belongs to no tour", excerpt(&stray.label));
            let fix = "add the tour, or fetch the file again if it was cut off";
            return Err(self.line_of(stray).error(cause, fix));
        };
        let (line, mut routes) = (self.line_of(tour), self.routes(tour)?);
        let mut entries = match (find(PACKING), routes.len()) {
            (Some(packing), 1) => vec![self.loaded(routes.remove(0), packing, group)?],
            (Some(_), count) => return Err(line.error(format!("{count} tours have one packing"), LABEL_THEM)),
            (None, _) => {
                self.check_unloaded(tour, group)?;
                routes.into_iter().map(|route| route.unloaded(self.instance)).collect()
            }
        };
        if let [only] = &mut entries[..] {
            only.stated.push(records::stated(&line, &named, self.has_packings, &mut self.numbers)?);
        }
        Ok(entries)
    }

    /// A list without its brackets, and without the −1 or `EOF` that ends a section.
    fn list<'v>(&self, list: &'v Labelled) -> Result<&'v str> {
        if list.value.matches(['[', '(', '{']).count() != list.value.matches([']', ')', '}']).count() {
            let fix = "close them, or fetch the file again if it was cut off";
            return Err(self.line_of(list).error("the brackets do not pair up", fix));
        }
        let text = list.value.trim().trim_end_matches("EOF").trim_end();
        Ok(if list.is_a_section { text.trim_end_matches(" -1") } else { text })
    }

    /// A section may hold several tours, each ended by −1.
    fn routes(&self, tour: &Labelled) -> Result<Vec<PendingTour>> {
        let (line, list) = (self.line_of(tour), self.list(tour)?);
        let words: Vec<&str> = entries(list).collect();
        let tours =
            words.split(|word| tour.is_a_section && *word == "-1").filter(|cities| !cities.is_empty());
        let route = |cities| PendingTour::new(tour.line, cities, self.instance);
        tours.map(|cities| records::cities(&line, &cities.join(" ")).map(route)).collect()
    }

    fn loaded(&self, route: PendingTour, packing: &Labelled, group: &[&Labelled]) -> Result<Entry> {
        let (line, list, label) = (self.line_of(packing), self.list(packing)?, excerpt(&packing.label));
        let next = group.iter().find(|value| value.line > packing.line);
        if is_lone_number(list) && !packing.is_a_section && self.instance.items().len() > 1 {
            let cause = format!("`{label}` has one number, which could be an item or a count of items");
            return Err(line.error(cause, format!("write `[{list}]` for that item, or a 0 or a 1 for each")));
        } else if list.is_empty() && next.is_some_and(|next| !is_known(next) && next.name != "eof") {
            let cause = format!("`{label}` is followed by words, and not by a list");
            return Err(
                line.error(cause, "list the numbers of the picked items alone, or write `[]` for none")
            );
        }
        let list = if list.eq_ignore_ascii_case("none") { "" } else { list };
        let mut list = records::packing(&line, list, self.instance)?;
        if packing.name == "pp" {
            list.form = Form::PerItem;
        }
        route.loaded(&line, list, self.instance)
    }

    /// A tour alone has nothing picked, so it must be certain that the file holds no packing for it.
    fn check_unloaded(&self, tour: &Labelled, group: &[&Labelled]) -> Result<()> {
        let could_be_a_packing = |value: &&&Labelled| {
            let is_a_length = ["length", "distance", "cost"].iter().any(|word| value.name.contains(word));
            let has_a_number = value.line >= tour.line && has_a_digit(&value.value);
            (has_a_number || has_a_list(value)) && !is_known(value) && !value.is_tsplibs() && !is_a_length
        };
        if let Some(unknown) = group.iter().find(could_be_a_packing) {
            let cause =
                format!("the tour has no packing, and the label `{}` is unknown", excerpt(&unknown.label));
            Err(self.line_of(unknown).error(cause, "call it `packing` if it is one, or else remove it"))
        } else if self.has_packings && !self.instance.items().is_empty() {
            let fix = "add a line `packing: …`, or fetch the file again if it was cut off";
            Err(self.line_of(tour).error("this tour has no packing", fix))
        } else {
            Ok(())
        }
    }
}
