//! Copying, comparing and hashing bytes.

use pipeline_framework::Stop;

use super::args::{Args, read, write};

pub(super) fn blit(args: &Args<'_>) -> Result<i64, Stop> {
    let length = args.int(4)?;
    let source = read(args.range(0, args.int(1)?, length)?);
    write(args.range(2, args.int(3)?, length)?, &source);
    Ok(0)
}

pub(super) fn fill(args: &Args<'_>) -> Result<i64, Stop> {
    let byte = args.int(3)? as u8;
    args.range(0, args.int(1)?, args.int(2)?)?.iter().for_each(|cell| cell.set(byte));
    Ok(0)
}

pub(super) fn compare(args: &Args<'_>) -> Result<i64, Stop> {
    Ok(args.range(0, 0, args.int(1)?)?.cmp(args.range(2, 0, args.int(3)?)?) as i64)
}

pub(super) fn hash(args: &Args<'_>) -> Result<i64, Stop> {
    let bytes = args.range(1, 0, args.int(2)?)?;
    let state = bytes.chunks(4).fold(args.int(0)? as u32, |state, chunk| {
        let word = chunk.iter().rfold(0, |word, byte| word << 8 | u32::from(byte.get()));
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        (state ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64)
    });
    Ok(i64::from(state ^ bytes.len() as u32))
}
