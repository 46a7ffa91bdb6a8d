export const MAX_AUTHOR_LENGTH = 40;
export const MAX_BODY_LENGTH = 1000;
