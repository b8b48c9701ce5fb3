# The part of the configuration that Java reads as the record `Server`.
(import ./.).server
