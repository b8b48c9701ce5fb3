{
  networking.firewall.allowedTCPPorts = [ 80 443 ];

  environment.etc."issue.net".source = ../files/banner.txt;

  services.nginx = {
    enable = true;
    virtualHosts."shop.example.org" = {
      root = "/srv/shop";
      locations."/api/".proxyPass = "http://127.0.0.1:3000";
    };
  };

  home-manager.users.admin = ../home/admin.nix;
}
