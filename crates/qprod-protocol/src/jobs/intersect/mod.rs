pub mod tagged;
