/** The folder that holds the bundles and the page. Set by the build. */
declare const BUNDLE_DIR: string;
declare const APP_VERSION: string;
