//! Bits to a term.

use gmachine_base::{Diagnostic, Failure, Source, Span, Watch, is_blank, stray_character};

use super::form::Bits;
use crate::name::by_depth;
use crate::{Binder, Builder, Node, Term};

/// How much of the file a message may show on each side of its place, in bytes.
const CONTEXT: usize = 64;

/// What a file of binary lambda calculus holds.
#[derive(Debug)]
pub struct Reading {
    /// A closed, pure tree. Its variables are called `a`, `b` and so on, from the outside in.
    pub term: Term,
    /// What follows the term, and the warning for a run that takes no input.
    pub rest: Option<(Vec<u8>, Diagnostic)>,
}

/// Reads the term that `bits` start with. Messages take the name and the first line of `file`.
pub fn read(bits: &Bits, file: &Source, watch: &Watch) -> Result<Reading, Failure> {
    let mut cursor = Cursor { bits, file, at: 0 };
    let mut builder = Builder::new(Term::default(), 0);
    let names: Vec<_> = (0..26).map(|depth| builder.term.intern(by_depth(depth))).collect();
    let mut binders: Vec<Binder> = Vec::new();
    while let Some(depth) = builder.next_seed() {
        watch.tick(|| bits.bytes() + builder.bytes() + size_of_val(&*binders))?;
        binders.truncate(depth);
        if cursor.take()? {
            let (start, mut index) = (cursor.at - 1, 1);
            while cursor.take()? {
                index += 1;
            }
            let x = depth.checked_sub(index).ok_or_else(|| cursor.unbound(start, index, depth))?;
            builder.leaf(Node::Var(binders[x]));
        } else if cursor.take()? {
            builder.app(depth, depth, None);
        } else {
            binders.push(builder.term.bind(names[depth % names.len()]));
            builder.lam(binders[depth], depth + 1);
        }
    }
    Ok(Reading { term: builder.term, rest: cursor.rest() })
}

struct Cursor<'b> {
    bits: &'b Bits,
    file: &'b Source,
    /// The next byte of text, or the next packed bit.
    at: usize,
}

impl Cursor<'_> {
    #[inline]
    fn take(&mut self) -> Result<bool, Diagnostic> {
        let Bits { bytes, is_text, .. } = self.bits;
        let bit = match (is_text, bytes.get(if *is_text { self.at } else { self.at / 8 })) {
            (true, Some(&digit @ (b'0' | b'1'))) => digit == b'1',
            (false, Some(byte)) => byte << (self.at % 8) >= 0x80,
            _ => return self.take_after_blanks(),
        };
        self.at += 1;
        Ok(bit)
    }

    #[cold]
    fn take_after_blanks(&mut self) -> Result<bool, Diagnostic> {
        let next = if self.bits.is_text { self.past_blanks() } else { self.bits.bytes.len() };
        match self.bits.bytes.get(next) {
            Some(b'0' | b'1') => {
                self.at = next;
                self.take()
            }
            Some(_) => {
                let (source, span) = self.excerpt(next);
                let help = "as text, binary lambda calculus has only `0`, `1` and white space";
                Err(stray_character(&source, span, Some(help)))
            }
            None if self.at == 0 => Err(self.place(Diagnostic::error("there is no term"), 0)),
            None => {
                let error = Diagnostic::error(format!("the term ends early{}", self.bit(self.at)));
                let help = "a λ needs a body, an application two terms, and a variable a last 0";
                Err(self.place(error, self.at).with_help(help.to_owned()))
            }
        }
    }

    /// The place of the next character that is no white space.
    fn past_blanks(&self) -> usize {
        let (bytes, mut at) = (&self.bits.bytes, self.at);
        loop {
            let next = bytes[at..bytes.len().min(at + 4)].utf8_chunks().next();
            match next.and_then(|chunk| chunk.valid().chars().next()) {
                // Old DOS editors end a file with Ctrl-Z.
                Some(blank) if is_blank(blank) || blank == '\u{1A}' => at += blank.len_utf8(),
                _ => return at,
            }
        }
    }

    fn unbound(&self, at: usize, index: usize, depth: usize) -> Diagnostic {
        let message = format!("this variable has no binder{}", self.bit(at));
        let help = format!("it is bound {index} λs out, and only {depth} are around it");
        self.place(Diagnostic::error(message), at).with_help(help)
    }

    fn rest(&self) -> Option<(Vec<u8>, Diagnostic)> {
        let Bits { bytes, is_text, is_whole } = self.bits;
        let start = if *is_text { self.at } else { self.at.div_ceil(8) };
        let shown = if *is_text && *is_whole { self.past_blanks() } else { start };
        (shown < bytes.len()).then(|| {
            let warning = Diagnostic::warning("the term has ended, and the rest is left out");
            let help = "`gmachine run` takes the rest as the start of the program's input";
            let at = if *is_text { shown } else { 8 * shown };
            (bytes[start..].to_vec(), self.place(warning, at).with_help(help.to_owned()))
        })
    }

    /// The position of bit `at`, for a message. It is spelled out only for a packed file, which has
    /// no columns.
    fn bit(&self, at: usize) -> String {
        match self.bits.is_text {
            true => String::new(),
            false => format!(", at bit {} of packed byte {}", at % 8 + 1, at / 8 + 1),
        }
    }

    fn place(&self, diagnostic: Diagnostic, at: usize) -> Diagnostic {
        let (source, span) = self.excerpt(at);
        diagnostic.at(&source, span)
    }

    /// The file as text up to a little after `at`, with packed bits spelled out; and that place in it.
    fn excerpt(&self, at: usize) -> (Source, Span) {
        let Bits { bytes, is_text, .. } = self.bits;
        let up_to = |end: usize| &bytes[..bytes.len().min(end)];
        let source = |text: &str| Source::new(self.file.name(), text);
        let (whole, start) = match is_text {
            true => {
                let [whole, before] =
                    [at + CONTEXT, at].map(|end| String::from_utf8_lossy(up_to(end)));
                (source(&whole), source(&before).text().len())
            }
            false => {
                let bytes = up_to(at / 8 + CONTEXT).iter();
                let bits = bytes.flat_map(|byte| (0..8).map(move |place| byte << place >= 0x80));
                (source(&bits.map(|bit| if bit { '1' } else { '0' }).collect::<String>()), at)
            }
        };
        let length = whole.text()[start..].chars().next().map_or(0, char::len_utf8);
        (whole.starting_at(self.file.line_at(0).0), Span { start, end: start + length })
    }
}
