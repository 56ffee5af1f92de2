//! Random well-typed CCFL programs, which shrink to well-typed programs.

use std::fmt;

use quickcheck::{Arbitrary, Gen};

/// What every program may use. With `from` and `spin`, some never end under some strategies.
pub const LIBRARY: &str = "
data Tree a = Leaf | Node (Tree a) a (Tree a)
def map f l = case l of [] -> []; x : xs -> f x : map f xs
def fold f z l = case l of [] -> z; x : xs -> f x (fold f z xs)
def take n l = case n <= 0 of True -> []; False -> case l of [] -> l; x : xs -> x : take (n - 1) xs
def from n = n : from (n + 1)
def spin = spin
def insert x t = case t of Leaf -> Node t x t; Node l y r ->
  case x < y of True -> Node (insert x l) y r; False -> Node l y (insert x r)
def compose f g x = f (g x)
def first a b = a
def add a b = a + b
def ten = 5 + 5
";

/// The types of the generated expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Type {
    Int,
    Bool,
    Float,
    List,
    Tree,
    /// `Int -> Int`.
    Function,
}

use Type::{Bool, Float, Function, Int, List, Tree};

const TYPES: [Type; 9] = [Int, Int, Int, Bool, Float, List, List, Tree, Function];

impl Type {
    /// Expressions of this type with no parts. Shrinking uses the first.
    fn leaves(self) -> &'static [&'static str] {
        match self {
            Int => &["1", "0", "2", "3", "7", "(-4)", "ten", "65536"],
            Bool => &["True", "False"],
            Float => &["0.5", "(-2.0)", "0.0", "1.0e-7", "1.0e200"],
            List => &["[]", "[3, 1, 2]", "[4, 4]"],
            Tree => &["Leaf"],
            Function => &["(add 1)", "(first 2)"],
        }
    }

    /// Templates for the compound expressions of this type.
    ///
    /// `#I`, `#B`, `#F`, `#L`, `#T` and `#G` are holes for an Int, a Bool, a Float, a list, a tree and
    /// a function. `#R` is a hole of the template's own type, and `#X` one of a type chosen at random.
    /// `$I` and the like bind a variable, which is in scope from the next `->` or `in` up to a `;`.
    fn forms(self) -> &'static [&'static str] {
        match self {
            Int => &[
                "#I + #I",
                "#I - #I",
                "#I * #I",
                "#I / #I",
                "#G #I",
                "#G (#G #I)",
                "fold add #I #L",
                "first #G #I #I",
            ],
            Bool => &[
                "#I < #I",
                "#I == #I",
                "#I ~= #I",
                "#I >= #I",
                "#F <=. #F",
                "#F >. #F",
                "#F ==. #F",
                "#F ~=. #F",
                "#B ==: #B",
                "#B ~=: #B",
                "#B && #B",
                "#B || #B",
                "not #B",
            ],
            Float => &["#F +. #F", "#F -. #F", "#F *. #F", "#F /. #F"],
            List => &[
                "#I : #L",
                "[#I, #I]",
                "map #G #L",
                "take #I #L",
                "take 3 (from #I)",
                "fold Cons #L #L",
                "(Cons $! #I) #L",
            ],
            Tree => &[
                "Node #T #I #T",
                "insert #I #T",
                "fold insert #T #L",
                "compose (Node #T #I) (insert #I) #T",
            ],
            Function => &["add #I", "first #I", "compose #G #G"],
        }
    }

    fn of_letter(letter: char) -> Option<Type> {
        Some([Int, Bool, Float, List, Tree, Function]["IBFLTG".find(letter)?])
    }
}

/// Forms with marks. A program that has one does not run under name.
const STRICT: [&str; 5] = [
    "let !$X = #X in #R",
    "let !$R = #R in #R",
    "first #R $! #X",
    "(first $! #R) #X",
    "case (Cons $! #I) $! #L of $I : $L -> #R",
];

const OF_ANY_TYPE: [&str; 12] = [
    "let $X = #X in #R",
    "let $R = #R in #R",
    "case #B of True -> #R; False -> #R",
    "case #I of 0 -> #R; 1 -> #R; 0 -> #R; $I -> #R",
    "case #L of [] -> #R; $I : $L -> #R",
    "case #L of $I : $L -> #R; $L -> #R",
    "case #L of $I : _ -> #R",
    "case #T of Node $T $I $T -> #R; _ -> #R",
    "case #T of Leaf -> #R; $T -> #R",
    "case #X of $X -> #R",
    "first #R #X",
    "case #I of 7 -> first #R spin; _ -> #R",
];

/// An expression: its texts, with a part between each two.
#[derive(Clone)]
pub struct Expression {
    ty: Type,
    texts: Vec<String>,
    parts: Vec<Expression>,
}

impl Expression {
    fn leaf(ty: Type, text: &str) -> Self {
        Expression { ty, texts: vec![text.to_owned()], parts: Vec::new() }
    }

    /// An expression of at most about `size` nodes, which may use the names in `scope`.
    pub fn random(ty: Type, size: usize, scope: &[(String, Type)], source: &mut Gen) -> Self {
        let mut below = |bound: usize| usize::arbitrary(source) / 2 % bound;
        let named: Vec<&str> =
            scope.iter().filter(|(_, it)| *it == ty).map(|(name, _)| &**name).collect();
        if size <= 1 {
            let choices = if !named.is_empty() && below(5) > 0 { &named } else { ty.leaves() };
            return Expression::leaf(ty, choices[below(choices.len())]);
        }
        let forms = match below(25) {
            0 => &STRICT,
            1..11 => &OF_ANY_TYPE[..],
            _ => ty.forms(),
        };
        let (form, other) = (forms[below(forms.len())], TYPES[below(TYPES.len())]);
        let typed = |letter: char| {
            Type::of_letter(letter).unwrap_or(if letter == 'R' { ty } else { other })
        };
        let (mut whole, mut bound, mut inner) =
            (Expression::leaf(ty, "("), Vec::new(), scope.to_vec());
        let mut letters = form.chars();
        while let Some(letter) = letters.next() {
            let text = whole.texts.last_mut().expect("there is one");
            match letter {
                '#' => {
                    if text.ends_with("-> ") || text.ends_with("in ") {
                        inner = [scope, &std::mem::take(&mut bound)].concat();
                    }
                    let (ty, size) = (
                        typed(letters.next().expect("a type")),
                        (size - 1) * 3 / (2 * form.matches('#').count() + 1),
                    );
                    whole.parts.push(Expression::random(ty, size, &inner, source));
                    whole.texts.push(String::new());
                }
                '$' if !letters.as_str().starts_with('!') => {
                    bound.push((
                        format!("v{}", scope.len() + bound.len()),
                        typed(letters.next().expect("a type")),
                    ));
                    *text += &bound[bound.len() - 1].0;
                }
                _ => text.push(letter),
            }
        }
        *whole.texts.last_mut().expect("there is one") += ")";
        whole
    }

    fn smaller(&self) -> Vec<Expression> {
        let simplest =
            (!self.parts.is_empty()).then(|| Expression::leaf(self.ty, self.ty.leaves()[0]));
        let inside = self.parts.iter().enumerate().flat_map(|(at, part)| {
            part.smaller().into_iter().map(move |part| {
                let mut whole = self.clone();
                whole.parts[at] = part;
                whole
            })
        });
        simplest.into_iter().chain(inside).collect()
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.texts[0])?;
        self.parts
            .iter()
            .zip(&self.texts[1..])
            .try_for_each(|(part, text)| write!(f, "{part}{text}"))
    }
}

/// A program of the functional subset: a function of its own, and `main`.
#[derive(Clone)]
pub struct Typed([Expression; 2]);

impl Typed {
    /// The type of `main`.
    pub fn ty(&self) -> Type {
        self.0[1].ty
    }
}

impl Arbitrary for Typed {
    fn arbitrary(source: &mut Gen) -> Self {
        let ty = *source.choose(&TYPES).expect("there are types");
        let own = Expression::random(Int, 8, &[("n".to_owned(), Int)], source);
        Typed([own, Expression::random(ty, 20, &[("own".to_owned(), Function)], source)])
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let [own, main] = self.0.clone();
        let smaller: Vec<Typed> =
            (main.smaller().into_iter().map(|main| Typed([own.clone(), main])))
                .chain(own.smaller().into_iter().map(|own| Typed([own, main.clone()])))
                .collect();
        Box::new(smaller.into_iter())
    }
}

/// As source text.
impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{LIBRARY}def own n = {}\ndef main = {}\n", self.0[0], self.0[1])
    }
}

impl fmt::Debug for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
