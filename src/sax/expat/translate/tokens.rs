//! Where Expat would see a token end or break. It finds a whole token before it looks at the meaning,
//! and so may meet another fault first. This decides only how a fault is told, never that there is one.

use crate::chars::{char_at, is_char, is_name_char, is_name_start, is_space, space_end};

/// Why a token is not whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Break {
    /// The character at this index cannot be part of it.
    At(usize),
    /// The text ends in it.
    Cut,
}

pub(super) type Scan<T = ()> = Result<T, Break>;

pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    pub namespaces: bool,
}

impl Scanner<'_> {
    fn peek(&self) -> Scan<char> {
        let next = char_at(self.text, self.at).ok_or(Break::Cut)?;
        if is_char(next) { Ok(next) } else { Err(Break::At(self.at)) }
    }

    fn take(&mut self, test: impl Fn(char) -> bool) -> Scan<char> {
        let next =
            self.peek().and_then(|next| if test(next) { Ok(next) } else { Err(Break::At(self.at)) })?;
        self.at += next.len_utf8();
        Ok(next)
    }

    fn skip(&mut self, test: impl Fn(char) -> bool) {
        while self.take(&test).is_ok() {}
    }

    fn has(&mut self, mark: &str) -> bool {
        let is_next = self.text[self.at..].starts_with(mark);
        self.at += if is_next { mark.len() } else { 0 };
        is_next
    }

    fn has_space(&mut self) -> bool {
        let start = self.at;
        self.at = space_end(self.text, start);
        self.at > start
    }

    /// A token that the text's end, white space or one of `allowed` ends.
    fn ends_before(&self, allowed: &str) -> Scan {
        match self.text.as_bytes().get(self.at) {
            Some(&next) if !is_space(next) && !allowed.as_bytes().contains(&next) => Err(Break::At(self.at)),
            _ => Ok(()),
        }
    }

    fn name(&mut self) -> Scan {
        let namespaces = self.namespaces;
        self.take(|c| is_name_start(c) && !(namespaces && c == ':'))?;
        self.skip(|c| is_name_char(c) && !(namespaces && c == ':'));
        Ok(())
    }

    fn qualified_name(&mut self) -> Scan {
        self.name()?;
        if self.has(":") { self.name() } else { Ok(()) }
    }

    fn past(&mut self, mark: &str) -> Scan {
        while !self.has(mark) {
            self.take(|_| true)?;
        }
        Ok(())
    }

    /// What follows `&`.
    pub(super) fn reference(&mut self) -> Scan {
        if self.has("#") {
            let radix = if self.has("x") { 16 } else { 10 };
            self.take(|c| c.is_digit(radix))?;
            self.skip(|c| c.is_digit(radix));
        } else {
            self.name()?;
        }
        self.take(|c| c == ';').map(drop)
    }

    /// What follows `<!-`.
    fn comment(&mut self) -> Scan {
        self.take(|c| c == '-')?;
        self.past("--")?;
        self.take(|c| c == '>').map(drop)
    }

    /// What follows `<?`.
    fn instruction(&mut self) -> Scan {
        let start = self.at;
        self.name()?;
        let target = &self.text[start..self.at];
        self.peek()?;
        self.ends_before("?")?;
        if target != "xml" && target.eq_ignore_ascii_case("xml") {
            return Err(Break::At(self.at));
        }
        if self.has("?") { self.take(|c| c == '>').map(drop) } else { self.past("?>") }
    }

    /// What follows `<` in content.
    pub(super) fn markup(&mut self) -> Scan {
        if self.has("!-") {
            self.comment()
        } else if self.has("![") {
            // Expat compares the keyword once it has as many characters.
            if !self.text.ends_with('\0') {
                self.text[self.at..].chars().nth("CDATA".len()).ok_or(Break::Cut)?;
            }
            "CDATA[".chars().try_for_each(|expected| self.take(|c| c == expected).map(drop))
        } else if self.has("!") {
            self.take(|_| false).map(drop)
        } else if self.has("?") {
            self.instruction()
        } else if self.has("/") {
            self.name()?;
            self.skip(is_name_char);
            self.has_space();
            self.take(|c| c == '>').map(drop)
        } else {
            self.start_tag()
        }
    }

    fn start_tag(&mut self) -> Scan {
        self.qualified_name()?;
        while self.has_space() && !matches!(self.peek()?, '/' | '>') {
            self.qualified_name()?;
            self.has_space();
            self.take(|c| c == '=')?;
            self.has_space();
            let quote = self.take(|c| matches!(c, '"' | '\''))?;
            loop {
                match self.take(|c| c != '<')? {
                    '&' => self.reference()?,
                    next if next == quote => break,
                    _ => {}
                }
            }
        }
        self.has("/");
        self.take(|c| c == '>').map(drop)
    }

    /// One token outside content. Tells whether it is the `<` of a start tag, which it does not read on in.
    pub(super) fn prolog_token(&mut self) -> Scan<bool> {
        if self.has_space() || self.has("]]>") || self.has("<![") {
            return Ok(false);
        }
        let start = self.at;
        match self.take(|c| is_name_char(c) || "\"'<%)#(|,>[]".contains(c))? {
            quote @ ('"' | '\'') => {
                while self.take(|_| true)? != quote {}
                self.ends_before(">%[")?;
            }
            '<' if self.has("!-") => self.comment()?,
            '<' if self.has("!") => self.keyword()?,
            '<' if self.has("?") => self.instruction()?,
            '<' => {
                let next = char_at(self.text, self.at).ok_or(Break::Cut)?;
                let is_tag = !next.is_ascii() || (is_name_start(next) && !(self.namespaces && next == ':'));
                return if is_tag { Ok(true) } else { Err(Break::At(self.at)) };
            }
            '%' if self.peek().is_ok() && self.ends_before("%").is_ok() => {}
            '%' => self.name().and_then(|()| self.take(|c| c == ';').map(drop))?,
            ')' if self.has("?") || self.has("*") || self.has("+") => {}
            ')' => self.ends_before(">,|)")?,
            '#' => self.name().and_then(|()| self.ends_before(")>%|"))?,
            ']' if &self.text[self.at..] == "]" => return Err(Break::Cut),
            '(' | '|' | ',' | '>' | '[' | ']' => {}
            _ => self.word(start)?,
        }
        Ok(false)
    }

    /// What follows the `<!` of a declaration.
    fn keyword(&mut self) -> Scan {
        let namespaces = self.namespaces;
        let is_letter = |c: char| c.is_ascii_alphabetic() || c == '_' || (c == ':' && !namespaces);
        self.take(is_letter)?;
        self.skip(is_letter);
        match self.text.as_bytes()[self.at..] {
            [] | [b'%'] => Err(Break::Cut),
            [b'%', next, ..] if is_space(next) || next == b'%' => Err(Break::At(self.at)),
            _ => self.ends_before("%"),
        }
    }

    /// A name, which may have a quantifier, or a name token.
    fn word(&mut self, start: usize) -> Scan {
        self.skip(is_name_char);
        let word = &self.text[start..self.at];
        let colons = if self.namespaces { word.matches(':').count() } else { 0 };
        let is_name = word.starts_with(is_name_start) && !(colons > 0 && word.starts_with(':'));
        if is_name && colons == 1 && word.ends_with(':') {
            self.peek()?;
        } else if is_name && colons < 2 && (self.has("?") || self.has("*") || self.has("+")) {
            return Ok(());
        }
        self.ends_before(">),|[%")
    }
}

/// The place of the first fault in a whole XML or text declaration, without its `?>`.
pub(super) fn fault_in_declaration(text: &str, of_entity: bool) -> Option<usize> {
    let mut scanner = Scanner { text, at: "<?xml".len(), namespaces: false };
    let mut names = ["version", "encoding", "standalone"][..if of_entity { 2 } else { 3 }].iter();
    let mut lacks = Some(if of_entity { "encoding" } else { "version" });
    loop {
        let end_of_last = scanner.at;
        let is_spaced = scanner.has_space();
        if scanner.at == text.len() {
            return lacks.map(|_| end_of_last);
        }
        let start = scanner.at;
        let Some((name, value)) = is_spaced.then(|| pseudo_attribute(&mut scanner).ok()).flatten() else {
            return Some(scanner.at);
        };
        if lacks == Some("version") && name != "version" || !names.any(|known| *known == name) {
            return Some(start);
        }
        lacks = lacks.filter(|&lacking| lacking != name);
        let is_wrong = match name {
            "encoding" => !value.starts_with(|c: char| c.is_ascii_alphabetic()),
            "standalone" => !matches!(value, "yes" | "no"),
            _ => false,
        };
        if is_wrong {
            return Some(scanner.at - 1 - value.len());
        }
        if name == "standalone" {
            scanner.has_space();
            return (scanner.at < text.len()).then_some(scanner.at);
        }
    }
}

fn pseudo_attribute<'a>(scanner: &mut Scanner<'a>) -> Scan<(&'a str, &'a str)> {
    let (text, start) = (scanner.text, scanner.at);
    let is_in_name = |c: char| c.is_ascii() && c != '=' && !is_space(c as u8);
    scanner.take(is_in_name)?;
    scanner.skip(is_in_name);
    let name = &text[start..scanner.at];
    scanner.has_space();
    scanner.take(|c| c == '=')?;
    scanner.has_space();
    let quote = scanner.take(|c| matches!(c, '"' | '\''))?;
    let start = scanner.at;
    scanner.skip(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    scanner.take(|c| c == quote)?;
    Ok((name, &text[start..scanner.at - 1]))
}
