//! Reads every sender's input on one machine, where the files can also be compared.

use super::origin::Origin;
use super::{
    Inspection, NumberFile, alignment, check_options, note_unmet_missing, read_input, typography,
};
use crate::read::checks::cuts::{self, Cuts};
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Result, parallel};
use qprod_data::input::{Input, KeyNeeds, Needs};
use qprod_data::keys::{KeyReading, NearMisses};
use qprod_protocol::jobs::options::sender_name;
use qprod_protocol::message::Work;

pub fn load_together(
    files: &[(Origin, &ReadOptions)],
    each_needs: &[Needs],
    notes: &Notes,
    work: Work<'_>,
) -> Result<Vec<Input<'static>>> {
    let names: Vec<_> = files.iter().map(|(origin, _)| origin.name()).collect();
    let warn_of_cuts = |each: Vec<Cuts>| {
        notes.warn(cuts::warnings(&Vec::from_iter(names.iter().cloned().zip(each))))
    };
    let needs = &each_needs[0];
    let Some(keys) = needs.keys() else {
        let mut opened = parallel::map(work.threads, files.to_vec(), |(origin, options)| {
            check_options(options, needs)?;
            NumberFile::open(origin.content()?, options, needs, notes)
        })?;
        let cuts = |file: &mut NumberFile| {
            file.data().map(|column| Cuts::of(column.data())).unwrap_or_default()
        };
        warn_of_cuts(opened.iter_mut().map(cuts).collect())?;
        alignment::watch(opened.iter_mut().filter_map(NumberFile::data).collect());
        return Ok(opened.into_iter().map(NumberFile::into_input).collect());
    };

    let numbered = files.iter().cloned().enumerate().collect();
    let loaded = parallel::map(work.threads, numbered, |(sender, (origin, options))| {
        let options = ReadOptions { owner: Some(sender_name(sender)), ..options.clone() };
        let (needs, inspection) = (&each_needs[sender], Inspection::default());
        read_input(origin, &options, needs, inspection, notes, work.progress)
    })?;
    let (inputs, findings): (Vec<_>, Vec<_>) =
        loaded.into_iter().map(|(input, _, findings)| (input, findings)).unzip();

    let mut unmet = findings[0].unmet_missing.clone();
    unmet.retain(|text| findings.iter().all(|own| own.unmet_missing.contains(text)));
    note_unmet_missing(&names.join(" and "), &unmet, notes);
    warn_of_cuts(findings.iter().map(|own| own.cuts).collect())?;
    warn_of_near_misses(&inputs, &names, keys, &files[0].1.keys, notes)?;
    Ok(inputs)
}

/// For two senders in one process: warns if other rules would find far more matches.
pub fn warn_of_near_misses(
    inputs: &[Input<'_>],
    names: &[String],
    needs: &KeyNeeds,
    reading: &KeyReading,
    notes: &Notes,
) -> Result<()> {
    let [first, second] = inputs else { return Ok(()) };
    let near = NearMisses::warning([first, second], &names.join(" and "), needs.rules(), reading);
    let (Some(first), Some(second), None) = (first.keys(), second.keys(), &near) else {
        return notes.warn(near);
    };
    let each_way = [
        typography::warning(first, &names[0], second, &names[1]),
        typography::warning(second, &names[1], first, &names[0]),
    ];
    notes.warn(each_way.into_iter().flatten())
}
