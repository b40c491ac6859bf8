let Some x = Some 1
