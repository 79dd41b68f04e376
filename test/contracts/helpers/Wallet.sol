// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

/// @notice A contract wallet for tests. It consents to the digests that it is told to, refuses
/// coins when told to, and can call the payer back when it is paid.
contract Wallet {
    mapping(bytes32 digest => bool) public approved;
    bool public refusesCoins;
    bytes public callback;
    uint256 public callbacksPassed;
    uint256 public callbacksRefused;

    receive() external payable {
        require(!refusesCoins);
        if (callback.length == 0) return;
        (bool passed, ) = msg.sender.call(callback);
        if (passed) ++callbacksPassed;
        else ++callbacksRefused;
    }

    function approve(bytes32 digest) external {
        approved[digest] = true;
    }

    function whenPaid(bool refuse, bytes calldata call) external {
        refusesCoins = refuse;
        callback = call;
    }

    function execute(address to, bytes calldata data) external payable {
        (bool passed, bytes memory result) = to.call{value: msg.value}(data);
        if (passed) return;
        assembly ("memory-safe") {
            revert(add(result, 32), mload(result))
        }
    }

    function isValidSignature(bytes32 digest, bytes calldata) external view returns (bytes4) {
        return approved[digest] ? this.isValidSignature.selector : bytes4(0);
    }
}
