//! The macros `phrase!` and `invalid!`, which take a message apart while it is compiled.
//!
//! A message is written whole, as for `format!`, and becomes the data of `qprod_base::words`. Only
//! the template is looked into, so nothing in a user's text can pass for one of these marks:
//!
//! | In the template | Becomes |
//! |---|---|
//! | `--max-keys` | The option of that name, which each front spells in its own way |
//! | `--skip-last=0`, `--date-order=dmy`, `--key=''`, `--missing={text}` | The option with a value |
//! | `--skip-missing=true` | A switch that is turned on |
//! | `` `qprod check` `` | The step of that name. Any other text in backticks stays as it is. |
//! | `{}`, `{name}` | A nested phrase, place or error, or else what `Display` gives |
//!
//! This crate is internal to qprod and may change in any release. Use it through `qprod-base`.

mod template;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Expr, LitStr, Token};
use template::{Argument, Piece, Setting};

/// Makes a `Phrase` from a template and its arguments.
#[proc_macro]
pub fn phrase(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let call = syn::parse_macro_input!(input as Call);
    let expanded = match &call.place {
        Some(place) => Err(syn::Error::new_spanned(place, "only an error has a place")),
        None => call.phrase(&call.pieces),
    };
    expanded.unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Makes an `Error` of the kind `Input`. The template's first `; ` parts the cause from the remedy,
/// and a last argument `at = PLACE` gives the place.
#[proc_macro]
pub fn invalid(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let call = syn::parse_macro_input!(input as Call);
    call.error().unwrap_or_else(syn::Error::into_compile_error).into()
}

struct Call {
    template: LitStr,
    pieces: Vec<Piece>,
    arguments: Vec<Expr>,
    place: Option<Expr>,
}

impl Parse for Call {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let template: LitStr = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        let mut arguments = Vec::from_iter(Punctuated::<Expr, Token![,]>::parse_terminated(input)?);
        let place = arguments.last().and_then(place_in);
        arguments.truncate(arguments.len() - usize::from(place.is_some()));

        let pieces = template::parse(&template.value())
            .map_err(|fault| syn::Error::new(template.span(), fault))?;
        let is_used = |index| pieces.iter().any(|piece| piece.uses(&Argument::Numbered(index)));
        if let Some(unused) = (0..arguments.len()).find(|&index| !is_used(index)) {
            return Err(syn::Error::new_spanned(&arguments[unused], "this argument is never used"));
        }
        Ok(Self { template, pieces, arguments, place })
    }
}

fn place_in(argument: &Expr) -> Option<Expr> {
    let Expr::Assign(assignment) = argument else { return None };
    let is_place = matches!(&*assignment.left, Expr::Path(name) if name.path.is_ident("at"));
    is_place.then(|| (*assignment.right).clone())
}

impl Call {
    fn error(&self) -> syn::Result<TokenStream> {
        let (cause, remedy) = template::cause_and_remedy(&self.pieces);
        let (cause, remedy) = (self.phrase(&cause)?, self.phrase(&remedy)?);
        let place = self.place.iter();
        Ok(quote! {
            ::qprod_base::Error::new(::qprod_base::ErrorKind::Input, #cause, #remedy) #(.at(#place))*
        })
    }

    fn phrase(&self, pieces: &[Piece]) -> syn::Result<TokenStream> {
        if pieces.is_empty() {
            return Ok(quote!(::qprod_base::Phrase::default()));
        }
        let phrase = Ident::new("phrase", proc_macro2::Span::mixed_site());
        let steps = pieces.iter().map(|piece| self.append(piece, &phrase));
        let steps = steps.collect::<syn::Result<Vec<_>>>()?;
        Ok(quote! {{
            #[allow(unused_imports)]
            use ::qprod_base::words::SayPlainly as _;
            let mut #phrase = ::qprod_base::Phrase::default();
            #(#steps;)*
            #phrase
        }})
    }

    fn append(&self, piece: &Piece, phrase: &Ident) -> syn::Result<TokenStream> {
        Ok(match piece {
            Piece::Text(text) => quote!(#phrase.push_text(#text)),
            Piece::Step(name) => quote!(#phrase.push(::qprod_base::words::Part::Step(#name))),
            Piece::Option(name, setting) => {
                let value = self.advised(setting)?;
                quote!(#phrase.push(::qprod_base::words::Part::Option(#name, #value)))
            }
            Piece::Value(argument, format) => {
                let (value, template) = (self.argument(argument)?, format!("{{:{format}}}"));
                match format.is_empty() {
                    // Rust prefers a type's own method `say` to that of `SayPlainly`, so phrases,
                    // places and errors stay data.
                    true => quote!((#value).say(&mut #phrase)),
                    false => quote!(#phrase.push_text(&format!(#template, #value))),
                }
            }
        })
    }

    fn advised(&self, setting: &Setting) -> syn::Result<TokenStream> {
        let advised = quote!(::qprod_base::words::Advised);
        Ok(match setting {
            Setting::None => quote!(None),
            Setting::On => quote!(Some(#advised::On)),
            Setting::Empty => quote!(Some(#advised::Text(String::new()))),
            Setting::Number(number) => quote!(Some(#advised::Number(#number))),
            Setting::Word(word) => quote!(Some(#advised::Word(#word.into()))),
            Setting::Value(argument) => {
                let value = self.argument(argument)?;
                quote!(Some(#advised::from(#value)))
            }
        })
    }

    fn argument(&self, argument: &Argument) -> syn::Result<TokenStream> {
        match argument {
            Argument::Named(name) => {
                let name = Ident::new(name, self.template.span());
                Ok(quote!(#name))
            }
            Argument::Numbered(index) => match self.arguments.get(*index) {
                Some(value) => Ok(quote!(#value)),
                None => Err(syn::Error::new(self.template.span(), "an argument is missing")),
            },
        }
    }
}
