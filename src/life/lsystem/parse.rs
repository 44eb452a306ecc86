//! The text of an axiom or a rule: symbols with prefix numbers and arguments.

use crate::base::error::{Error, Result, invalid};

/// The most arguments that a symbol takes.
const MAX_ARGUMENTS: usize = 4;
/// The most operations in one expression, which bounds both its depth and its cost.
const MAX_OPERATIONS: usize = 64;
/// Characters of the text that an error quotes.
const QUOTED: usize = 24;

/// The values of a symbol's arguments.
pub(super) type Arguments = [f32; MAX_ARGUMENTS];

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// Arithmetic on a rule's parameters. A comparison gives 1 or 0.
#[derive(Clone, Debug)]
pub(super) enum Expression {
    Number(f32),
    Parameter(usize),
    Binary(Operator, Box<[Expression; 2]>),
}

impl Expression {
    /// The value, with one unit added to `work` for each operation.
    pub fn value(&self, arguments: &Arguments, work: &mut usize) -> f32 {
        let (operator, sides) = match self {
            Self::Number(number) => return *number,
            Self::Parameter(index) => return arguments[*index],
            Self::Binary(operator, sides) => (operator, sides),
        };
        let left = sides[0].value(arguments, work);
        let right = sides[1].value(arguments, work);
        *work += 1;
        match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Less => f32::from(left < right),
            Operator::Greater => f32::from(left > right),
            Operator::AtMost => f32::from(left <= right),
            Operator::AtLeast => f32::from(left >= right),
        }
    }
}

/// A symbol as it is written, such as `0.9B`, `a_r` or `F(5, 1)`.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub name: String,
    pub prefix: Option<f32>,
    pub arguments: Vec<Expression>,
    /// The number of its name's last character, from 1.
    pub column: usize,
}

/// The left side of a rule.
pub(super) struct Predecessor {
    pub name: String,
    pub parameters: Vec<String>,
}

pub(super) struct Parser<'a> {
    /// The key that the text is the value of, for messages.
    key: &'a str,
    text: Vec<char>,
    /// The characters read so far.
    at: usize,
    parameters: &'a [String],
    operations: usize,
}

impl<'a> Parser<'a> {
    pub fn new(key: &'a str, text: &str, parameters: &'a [String]) -> Self {
        Self {
            key,
            text: text.chars().collect(),
            at: 0,
            parameters,
            operations: 0,
        }
    }

    pub fn error(&self, column: usize, problem: &str) -> Error {
        let before: String = self
            .text
            .iter()
            .take(column)
            .skip(column.saturating_sub(QUOTED))
            .collect();
        invalid!(
            "`{}`, at character {column} (the end of `{before}`): {problem}",
            self.key
        )
    }

    /// The next character that is not white space.
    fn peek(&mut self) -> Option<char> {
        while self.text.get(self.at).is_some_and(|c| c.is_whitespace()) {
            self.at += 1;
        }
        self.text.get(self.at).copied()
    }

    /// Reads the next character if it is one of some.
    fn take(&mut self, wanted: &str) -> Option<char> {
        let next = self.peek().filter(|&c| wanted.contains(c))?;
        self.at += 1;
        Some(next)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> String {
        self.peek();
        let run: String = self.text[self.at..]
            .iter()
            .take_while(|&&c| belongs(c))
            .collect();
        self.at += run.chars().count();
        run
    }

    fn expect_end(&mut self) -> Result<()> {
        match self.peek() {
            Some(_) => Err(self.error(self.at + 1, "nothing more should follow")),
            None => Ok(()),
        }
    }

    fn number(&mut self) -> Result<Option<f32>> {
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '.');
        match digits.parse::<f32>() {
            _ if digits.is_empty() => Ok(None),
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ => Err(self.error(self.at, "this is not a number")),
        }
    }

    /// One character, or three if the second is an underscore.
    fn name(&mut self) -> Result<String> {
        if self.peek().is_none_or(|c| "(),".contains(c)) {
            return Err(self.error(self.at + 1, "a symbol should stand here"));
        }
        let length = if matches!(self.text[self.at..], [_, '_', _, ..]) {
            3
        } else {
            1
        };
        self.at += length;
        Ok(self.text[self.at - length..self.at].iter().collect())
    }

    /// Items in parentheses, or none if no parenthesis follows.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.take("(").is_none() {
            return Ok(items);
        }
        let opened = self.at;
        loop {
            items.push(item(self)?);
            match self.take(",)") {
                Some(')') => return Ok(items),
                Some(_) if items.len() < MAX_ARGUMENTS => {}
                Some(_) => return Err(self.error(self.at, "a symbol takes at most 4 arguments")),
                None => return Err(self.error(opened, "this `(` is never closed")),
            }
        }
    }

    pub fn predecessor(&mut self) -> Result<Predecessor> {
        let name = self.name()?;
        let parameters = self.list(|parser| Ok(parser.take_while(char::is_alphanumeric)))?;
        if name == "[" || name == "]" {
            return Err(self.error(1, "a bracket cannot be rewritten"));
        }
        self.expect_end()?;
        Ok(Predecessor { name, parameters })
    }

    pub fn condition(&mut self) -> Result<Expression> {
        let condition = self.expression(0)?;
        self.expect_end()?;
        Ok(condition)
    }

    /// A string of symbols whose brackets match.
    pub fn terms(&mut self) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        let mut open_brackets = Vec::new();
        while self.peek().is_some() {
            let prefix = self.number()?;
            let name = self.name()?;
            let column = self.at;
            if name == "[" {
                open_brackets.push(column);
            } else if name == "]" && open_brackets.pop().is_none() {
                return Err(self.error(column, "this `]` closes no bracket"));
            }
            let arguments = self.list(|parser| {
                parser.operations = 0;
                parser.expression(0)
            })?;
            terms.push(Term {
                name,
                prefix,
                arguments,
                column,
            });
        }
        match open_brackets.pop() {
            Some(column) => Err(self.error(column, "this `[` is never closed; add a `]`")),
            None => Ok(terms),
        }
    }

    /// An expression whose operators bind at `precedence` or more tightly.
    fn expression(&mut self, precedence: usize) -> Result<Expression> {
        let Some(operators) = ["<>", "+-", "*/"].get(precedence) else {
            return self.operand();
        };
        let mut left = self.expression(precedence + 1)?;
        while let Some(sign) = self.take(operators) {
            let operator = match sign {
                '+' => Operator::Add,
                '-' => Operator::Subtract,
                '*' => Operator::Multiply,
                '/' => Operator::Divide,
                '<' if self.take("=").is_some() => Operator::AtMost,
                '<' => Operator::Less,
                _ if self.take("=").is_some() => Operator::AtLeast,
                _ => Operator::Greater,
            };
            let right = self.expression(precedence + 1)?;
            left = Expression::Binary(operator, Box::new([left, right]));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression> {
        self.operations += 1;
        if self.operations > MAX_OPERATIONS {
            return Err(self.error(self.at, "this expression is too long"));
        }
        if self.take("-").is_some() {
            let sides = [Expression::Number(0.0), self.operand()?];
            return Ok(Expression::Binary(Operator::Subtract, Box::new(sides)));
        }
        if self.take("(").is_some() {
            let opened = self.at;
            let inner = self.expression(0)?;
            return match self.take(")") {
                Some(_) => Ok(inner),
                None => Err(self.error(opened, "this `(` is never closed")),
            };
        }
        if let Some(number) = self.number()? {
            return Ok(Expression::Number(number));
        }

        let column = self.at + 1;
        let name = self.take_while(char::is_alphanumeric);
        match self
            .parameters
            .iter()
            .position(|parameter| *parameter == name)
        {
            Some(index) if !name.is_empty() => Ok(Expression::Parameter(index)),
            _ => Err(self.error(
                column,
                "a number, or a parameter of the rule, should stand here",
            )),
        }
    }
}
