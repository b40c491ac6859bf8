//! The stack machines' languages, each as a difference from the one before.

use pipeline_framework::language;

language! {
    /// Tree-shaped stack code. One stack holds both values and environments.
    pub mod nested as "stack-tree" {
        use pipeline_framework::Name;
        use crate::jargon::operation::Operation;

        /// The code to run.
        Program = { code: Vec<Instruction> };

        /// A function's body, an arm, or a part of a loop.
        Code = { instructions: Vec<Instruction> };

        /// One step.
        Instruction =
            /// Works on values alone.
            #[bare]
            | Operate(operation: Operation)
            /// Pushes the value of a variable.
            | Lookup(name: Name)
            /// Replaces the top value by an environment that names it.
            | Bind(name: Name)
            /// Exchanges a value and the environment under it, for a `pop` to drop.
            | Swap
            /// Drops the top item.
            | Pop
            /// Replaces a closure by its environment, under the argument, and runs its code.
            | Apply
            /// Pushes a closure.
            | MkClosure(body: Code)
            /// Pushes a closure that knows itself as `name`.
            | MkRec(name: Name, body: Code)
            /// Pops a truth value and runs one arm.
            | Test(then: Code, otherwise: Code)
            /// Unwraps a sum and runs one arm.
            | Case(left: Code, right: Code)
            /// Runs `body` while `condition` leaves true, and pushes a unit.
            | While(condition: Code, body: Code);
    }
}

language! {
    /// Stack code in one array: the main code, `halt`, then each function from `label` to `return`.
    pub mod linear as "stack-linear" extends nested {
        use crate::jargon::places::Label;

        Instruction -= MkClosure | MkRec | Test | Case | While;
        Instruction +=
            /// Pushes a closure.
            | MkClosure(target: Label)
            /// Pushes a closure that knows itself as `name`.
            | MkRec(name: Name, target: Label)
            /// Pops a truth value, and jumps if it is false.
            | Test(target: Label)
            /// Unwraps a sum, and jumps if it is an `inr`.
            | Case(target: Label)
            /// Jumps.
            | Goto(target: Label)
            /// Does nothing.
            | Label(label: Label)
            /// Drops what `apply` left under the result, and goes back to the caller.
            | Return
            /// Ends the program.
            | Halt;
    }
}

language! {
    /// Jargon code: variables are places in a frame or a flat closure, and stack items one word.
    pub mod framed as "jargon" extends linear {
        use crate::jargon::places::Location;

        Instruction -= Lookup | Bind | Swap | MkClosure | MkRec;
        Instruction +=
            /// Pushes the value at a place.
            | Lookup(location: Location)
            /// Replaces `captures` values by a closure, in which the top one comes first.
            | MkClosure(target: Label, captures: usize);
    }
}

language! {
    /// Jargon code as the machine holds it: jumps and closures name addresses, counted from 0.
    pub mod loaded as "jargon-loaded" extends framed {
        Instruction -= MkClosure | Test | Case | Goto;
        Instruction +=
            /// Replaces `captures` values by a closure, in which the top one comes first.
            | MkClosure(target: usize, captures: usize)
            /// Pops a truth value, and jumps if it is false.
            | Test(target: usize)
            /// Unwraps a sum, and jumps if it is an `inr`.
            | Case(target: usize)
            /// Jumps.
            | Goto(target: usize);
    }
}
