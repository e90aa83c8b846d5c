//! Laying RON out for saving: one key a line, with the comments of the file that it replaces.

use super::outline::{Item, Token, items, tokens};
use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    ops::Range,
};

/// A list's field name, and for each of its entries, the index that the entry had in the old file.
pub(crate) type Lineage<'a> = (&'a str, Vec<Option<usize>>);

/// Lays out the one-line RON `new`. Each comment in `old` stays with its item, or where that item was. The entries of
/// a list with no lineage are known by their text.
pub(super) fn lay_out(new: &str, old: &str, depth: usize, lineages: &[Lineage]) -> String {
    let old_comments = tokens(old, 0..old.len()).filter(|(token, _)| *token == Token::Comment).map(|(_, span)| span);
    let old_comments: BTreeMap<usize, usize> = old_comments.map(|span| (span.start, span.end)).collect();
    let old_range = (!old_comments.is_empty()).then_some(0..old.len());
    let mut layout = Layout { new, old, depth, lineages, comments: old_comments, out: String::new() };
    layout.block(0..new.len(), old_range, 0, None);
    layout.out
}

struct Layout<'a> {
    new: &'a str,
    old: &'a str,
    depth: usize,
    lineages: &'a [Lineage<'a>],
    /// The start and end of each old comment that is still to be written.
    comments: BTreeMap<usize, usize>,
    out: String,
}

impl Layout<'_> {
    /// Writes the items of `new`, each on its own line.
    fn block(&mut self, new: Range<usize>, old: Option<Range<usize>>, indent: usize, label: Option<&str>) {
        let old_items: Vec<Item> = items(self.old, old.clone().unwrap_or_default()).collect();
        let new_items: Vec<Item> = items(self.new, new).collect();
        let partners = match self.lineages.iter().find(|lineage| indent == 2 && Some(lineage.0) == label) {
            Some((_, origins)) => {
                let origin = |index: usize| origins.get(index).copied().flatten().filter(|&old| old < old_items.len());
                (0..new_items.len()).map(origin).collect()
            }
            None => self.pair(&new_items, &old_items),
        };
        let start = old.as_ref().map_or(0, |old| old.start);
        let leads = self.leads(start, &old_items, &partners);
        for (item, index) in new_items.iter().zip(partners) {
            let partner = index.map(|index| &old_items[index]);
            let insides =
                item.inside.clone().map(|inside| (inside, partner.and_then(|partner| partner.inside.clone())));
            if let Some((partner, index)) = partner.zip(index) {
                let old_inside = insides.as_ref().and_then(|(_, old)| old.clone());
                self.comments_in(leads[index]..old_inside.map_or(partner.span.end, |inside| inside.start), indent);
            }
            self.out.push_str(&"    ".repeat(indent));
            let is_list = |inside: &Range<usize>| self.new[..inside.start].ends_with('[') && !inside.is_empty();
            let is_commented = |old: &Range<usize>| self.comments.range(old.clone()).next().is_some();
            match insides {
                Some((inside, old))
                    if indent == 0
                        || (indent < self.depth && is_list(&inside))
                        || old.as_ref().is_some_and(is_commented) =>
                {
                    self.plain(item.span.start..inside.start);
                    self.end_line(old.as_ref().map(|old| old.start));
                    self.block(inside.clone(), old, indent + 1, item.label);
                    self.out.push_str(&"    ".repeat(indent));
                    self.plain(inside.end..item.span.end);
                }
                _ => self.plain(item.span.clone()),
            }
            self.out.push_str(if indent > 0 { "," } else { "" });
            self.end_line(partner.map(|partner| partner.span.end));
        }
        self.comments_in(old.unwrap_or_default(), indent);
    }

    /// For each old item, where the comments above it begin. They include those of any items before it that are gone.
    fn leads(&self, mut start: usize, old: &[Item], partners: &[Option<usize>]) -> Vec<usize> {
        let mut lives_on = vec![false; old.len()];
        partners.iter().flatten().for_each(|&index| lives_on[index] = true);
        let lead = |(item, lives_on): (&Item, bool)| {
            let lead = start;
            if lives_on {
                start = item.span.end;
                while let Some(comment) = self.comment_after(start) {
                    start = comment.end;
                }
            }
            lead
        };
        old.iter().zip(lives_on).map(lead).collect()
    }

    /// The comment that stood right after `offset` on its line.
    fn comment_after(&self, offset: usize) -> Option<Range<usize>> {
        let (&start, &end) = self.comments.range(offset..).next()?;
        self.old[offset..start].chars().all(|letter| " \t,".contains(letter)).then_some(start..end)
    }

    /// Copies new text, writing whole numbers without `.0`.
    fn plain(&mut self, range: Range<usize>) {
        let mut copied = range.start;
        for (_, span) in tokens(self.new, range.clone()) {
            let word = &self.new[span.clone()];
            if word.ends_with(".0") && word != "-0.0" {
                self.out.push_str(&self.new[copied..span.end - 2]);
                copied = span.end;
            }
        }
        self.out.push_str(&self.new[copied..range.end]);
    }

    /// Ends a line, with the comments that stood right after `old_offset` on its line.
    fn end_line(&mut self, mut old_offset: Option<usize>) {
        while let Some(comment) = old_offset.and_then(|offset| self.comment_after(offset)) {
            self.out.push(' ');
            self.out.push_str(self.old[comment.clone()].trim_end());
            old_offset = self.comments.remove(&comment.start);
        }
        self.out.push('\n');
    }

    fn comments_in(&mut self, old: Range<usize>, indent: usize) {
        while let Some((&start, &end)) = self.comments.range(old.start..).next().filter(|(start, _)| **start < old.end)
        {
            self.comments.remove(&start);
            let text = self.old[start..end].trim_end();
            // An unclosed comment in a broken old file must not swallow what follows.
            let is_closed = text.starts_with("//") || tokens(&format!("{text} x"), 0..text.len() + 2).count() == 2;
            let text = if is_closed { text.to_owned() } else { format!("// {}", text.replace('\n', "\n// ")) };
            self.out.push_str(&format!("{}{text}\n", "    ".repeat(indent)));
        }
    }

    /// For each new item, the old one that it continues: the field of the same name, the same entry, or else the
    /// entry that stood between the same neighbours.
    fn pair(&self, new: &[Item], old: &[Item]) -> Vec<Option<usize>> {
        if old.is_empty() {
            return vec![None; new.len()];
        }
        let mut unpaired: HashMap<String, VecDeque<usize>> = HashMap::new();
        old.iter()
            .enumerate()
            .for_each(|(index, item)| unpaired.entry(identity(self.old, item)).or_default().push_back(index));
        let mut next = 0;
        let mut partners: Vec<Option<usize>> = (new.iter())
            .map(|item| {
                let same = unpaired.get_mut(&identity(self.new, item))?;
                let index =
                    std::iter::from_fn(|| same.pop_front()).find(|&index| item.label.is_some() || index >= next)?;
                next = index + 1;
                Some(index)
            })
            .collect();
        let mut taken = vec![false; old.len()];
        partners.iter().flatten().for_each(|&index| taken[index] = true);
        for index in 0..new.len() {
            let follower = index.checked_sub(1).map_or(Some(0), |before| partners[before].map(|partner| partner + 1));
            let is_free = |&follower: &usize| taken.get(follower) == Some(&false) && old[follower].label.is_none();
            if partners[index].is_none() && new[index].label.is_none() {
                partners[index] = follower.filter(is_free);
            }
        }
        partners
    }
}

/// A field's name, or an entry's words with every number spelt one way.
fn identity(text: &str, item: &Item) -> String {
    if let Some(label) = item.label {
        return label.to_owned();
    }
    let words = tokens(text, item.span.clone()).filter(|(token, _)| *token == Token::Word).map(|(_, span)| &text[span]);
    let spelt = |word: &str| word.parse::<f64>().map_or_else(|_| format!("{word} "), |number| format!("{number} "));
    words.filter(|&word| word != "Some").map(spelt).collect()
}
