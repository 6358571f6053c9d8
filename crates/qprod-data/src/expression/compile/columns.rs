//! Compiles casts and the names of columns. Each way to read a column joins the program only once.

use super::Compiler;
use crate::expression::derived::Scope;
use crate::expression::functions;
use crate::expression::program::{CastPlan, Column, Node, Reading};
use crate::expression::value::Type;
use crate::keys::KeyKind;
use qprod_base::Result;
use qprod_sql::{Expression, Form};

impl Compiler<'_> {
    pub(super) fn cast(&mut self, operand: &Expression, kind: KeyKind) -> Result<Node> {
        let own = self.scope.type_of(operand);
        Ok(match (kind, own, &operand.form) {
            (KeyKind::Text, ..) => Node::Apply(functions::TO_TEXT, vec![self.any(operand)?]),
            (KeyKind::Number, Some(Type::Condition), _) => {
                Node::Apply(functions::ONE_IF_TRUE, vec![self.any(operand)?])
            }
            (KeyKind::Number, None | Some(Type::Number | Type::Date), _) => {
                self.typed(operand, Type::Number)?
            }
            (KeyKind::Date, None | Some(Type::Date | Type::Condition), _) => {
                self.typed(operand, Type::Date)?
            }
            (_, _, Form::Column(parts)) if self.scope.position(&parts.join(".")).is_none() => {
                self.source_column(&parts.join("."), kind)
            }
            _ => {
                let text = self.cast(operand, KeyKind::Text)?;
                self.read_from(text, kind)
            }
        })
    }

    /// Reads a text that was worked out, and so is no cell of the source.
    fn read_from(&mut self, text: Node, kind: KeyKind) -> Node {
        match kind {
            KeyKind::Text => text,
            KeyKind::Number => Node::NumberInText(text.into()),
            _ => Node::CastText(
                self.program.add_cast(CastPlan { kind, reads_time: false, text: None }),
                text.into(),
            ),
        }
    }

    pub(super) fn column(&mut self, name: &str, wanted: Type) -> Result<Node> {
        let kind = match wanted {
            Type::Number => KeyKind::Number,
            Type::Date => KeyKind::Date,
            Type::Text | Type::Condition => KeyKind::Text,
        };
        let Some(position) = self.scope.position(name) else {
            return Ok(self.source_column(name, kind));
        };
        let derived = &self.scope.0[position];
        let compiled_as = derived.own_type.unwrap_or(wanted);
        let reading = Reading::Derived(compiled_as);
        let place = match self.known(&derived.name, reading) {
            Some(place) => place,
            None => {
                let scope = Scope(&self.scope.0[..position]);
                let mut inner = Compiler { program: self.program, scope, inputs: Vec::new() };
                let (node, inputs) = (inner.typed(&derived.expression, compiled_as)?, inner.inputs);
                self.program.columns.push(Column {
                    name: derived.name.clone(),
                    reading,
                    node,
                    inputs,
                });
                self.program.columns.len() - 1
            }
        };
        let node = self.using(place);
        Ok(if compiled_as == wanted { node } else { self.read_from(node, kind) })
    }

    fn source_column(&mut self, name: &str, kind: KeyKind) -> Node {
        let reading = Reading::Source(kind);
        let place = self.known(name, reading).unwrap_or_else(|| {
            let program = &mut *self.program;
            let node = match kind {
                KeyKind::Number => Node::NumberCell(program.ask_for_number(name)),
                KeyKind::Text => Node::TextCell(program.ask_for_text(name)),
                _ => {
                    let text = program.ask_for_text(name);
                    Node::CastCell(
                        program.add_cast(CastPlan { kind, reads_time: false, text: Some(text) }),
                        text,
                    )
                }
            };
            let place = program.columns.len();
            program.columns.push(Column { name: name.into(), reading, node, inputs: vec![place] });
            place
        });
        self.using(place)
    }

    fn known(&self, name: &str, reading: Reading) -> Option<usize> {
        self.program.columns.iter().position(|known| known.reading == reading && known.name == name)
    }

    fn using(&mut self, place: usize) -> Node {
        for input in &self.program.columns[place].inputs {
            if !self.inputs.contains(input) {
                self.inputs.push(*input);
            }
        }
        Node::Column(place)
    }
}
