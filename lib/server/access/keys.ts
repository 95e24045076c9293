/** The config file's top-level keys for who may reach Steelyard. */
export const accessKeys = {};
