# An edit adds this module to the imports of the home.
{
  programs.bash.historySize = 20000;
}
