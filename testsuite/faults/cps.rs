//! Faults in continuation-passing style.

use pipeline::ir::cps::Target;
use pipeline::ir::cps::first_order::{Program, TransferKind};

fault!(
    LoseHandler,
    "lose-handler",
    Program,
    "Takes a function that does not itself raise for one that cannot",
    lose_handler
);
fault!(
    SerialArguments,
    "serial-arguments",
    Program,
    "Passes a loop's arguments one at a time, so that one overwrites another",
    serial_arguments
);

fn lose_handler(program: &mut Program) {
    let mut raisers = pipeline::Set::default();
    for function in &program.functions {
        let mut ends = function.body.iter().map(|continuation| &*continuation.end.kind);
        if ends.any(|end| matches!(end, TransferKind::Jump { target: Target::Raise, .. })) {
            raisers.insert(function.name);
        }
    }
    program.rewrite_transfers(&mut |transfer| match &mut *transfer.kind {
        TransferKind::Call { callee, handler, .. } if !raisers.contains(callee) => {
            *handler = Target::Raise
        }
        _ => {}
    });
    program.functions.iter_mut().for_each(|function| function.sort());
}

fn serial_arguments(program: &mut Program) {
    for function in &mut program.functions {
        let params: pipeline::Map<_, _> =
            function.body.iter().map(|it| (Target::Local(it.name), it.params.clone())).collect();
        function.rewrite_transfers(&mut |transfer| {
            if let TransferKind::Jump { target, args } = &mut *transfer.kind
                && let Some(params) = params.get(target)
            {
                for position in 0..args.len() {
                    let earlier = params[..position]
                        .iter()
                        .position(|it| Some(it.name) == args[position].var());
                    args[position] = args[earlier.unwrap_or(position)];
                }
            }
        });
    }
}
